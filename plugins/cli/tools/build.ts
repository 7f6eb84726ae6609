import { spawnSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { MyelinError } from '../../../kernel/index.js'
import { BuildLayout } from '../project/build-layout.js'
import { findInstalled } from '../project/packages.js'
import { type Project, readJson } from '../project/project.js'
import type { Tool } from './tool.js'

// A failed build keeps the last good one. An incremental one would not bring back an output that
// was removed.
const FLAGS = [
  '--noEmitOnError',
  '--incremental',
  'false',
  '--composite',
  'false',
  '--tsBuildInfoFile',
  'null',
]

export const buildTool: Tool = {
  name: 'build',
  description: 'Check the types, and compile the application for production',

  async run({ project, output }) {
    if (!project.isTypeScript) {
      project.assertExists()
      return output.line('There is no tsconfig.json, and JavaScript needs no build.')
    }
    const layout = await BuildLayout.of(project)
    const args = [
      compilerOf(project),
      '--project',
      'tsconfig.json',
      '--rootDir',
      layout.rootDir,
      ...FLAGS,
    ]
    const { status, signal, error } = spawnSync(process.execPath, args, {
      cwd: project.root,
      stdio: ['ignore', 2, 2],
    })
    if (status !== 0) {
      const reason = error?.message ?? (signal ? `was ended by ${signal}` : 'found errors')
      throw new MyelinError('E_BUILD', `the application was not built: tsc ${reason}.`)
    }
    for (const path of layout.leftovers()) rmSync(path)
    output.line(
      layout.options.noEmit
        ? 'Checked the types.'
        : `Built into ${project.display(layout.outDir) || '.'}/`,
    )
  },
}

function compilerOf({ root }: Project): string {
  const manifest = findInstalled('typescript/package.json', root)
  if (manifest) return join(dirname(manifest), readJson<{ bin: { tsc: string } }>(manifest).bin.tsc)
  const advice = 'Run: npm install --save-dev typescript'
  throw new MyelinError(
    'E_MISSING_PACKAGE',
    `"myelin build" needs the package typescript. ${advice}`,
  )
}
