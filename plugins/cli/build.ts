import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { MyelinError, messageOf } from '../../kernel/index.js'

/**
 * Compiles an application with its own tsc, checking no types: they may be wrong only because the generated ones are
 * missing or stale. Does nothing where there is no tsconfig.json, or no TypeScript.
 */
export function buildUnchecked(root: string): void {
  const project = join(root, 'tsconfig.json')
  const compiler = existsSync(project) && findCompiler(project)
  if (!compiler) return
  const flags = ['--project', project, '--noCheck', '--noEmitOnError', 'false']
  const { status, error, stdout, stderr } = spawnSync(process.execPath, [compiler, ...flags], { encoding: 'utf8' })
  if (status === 0) return
  const reason = error ? messageOf(error) : `${stdout}${stderr}`.trim()
  throw new MyelinError('E_NOT_BUILT', `the application does not compile, even with its types unchecked:\n${reason}`)
}

function findCompiler(project: string): string | undefined {
  const require = createRequire(project)
  try {
    const manifest = require.resolve('typescript/package.json')
    return join(dirname(manifest), require(manifest).bin.tsc)
  } catch {
    return undefined
  }
}
