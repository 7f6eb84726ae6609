// Both checks take a new process: this one may have imported an older version of the package.
import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { MyelinError } from '../../../../kernel/index.js'
import type { PluginDescription } from './probe.js'

const PROBE = fileURLToPath(new URL('./probe.js', import.meta.url))
const BINARY = fileURLToPath(new URL('../../bin.js', import.meta.url))
const IMPORT_LIMIT_MS = 60_000

/** What the installed package exports, or a sentence on why that is no plugin. */
export function describePlugin(name: string, folder: string): PluginDescription | string {
  const { output, error } = spawnSync(process.execPath, [PROBE, name, folder], {
    encoding: 'utf8',
    stdio: ['ignore', 2, 2, 'pipe'],
    timeout: IMPORT_LIMIT_MS,
    killSignal: 'SIGKILL',
  })
  const answer = output?.[3]
  if (answer) return JSON.parse(answer)
  return error ? `importing it failed. ${error.message}` : 'importing it ended the process.'
}

/** Boots the application as it is now, and gives what `plugins:list` says of the plugin. */
export function bootAfresh(configDirectory: string, plugin: string): { root?: string } {
  const args = [BINARY, 'plugins:list', '--json', '--config', configDirectory]
  const { status, stdout, stderr, error } = spawnSync(process.execPath, args, { encoding: 'utf8' })
  if (status !== 0) {
    const advice = 'Fix this, or turn the plugin off again:'
    throw new MyelinError(
      'E_ADD',
      `with "${plugin}" on, the application does not boot. ${advice}\n${error?.message ?? stderr.trim()}`,
    )
  }
  const plugins: { name: string; root?: string }[] = JSON.parse(stdout)
  const found = plugins.find(({ name }) => name === plugin)
  if (found) return found
  throw new MyelinError(
    'E_ADD',
    `another setting keeps "${plugin}" off. To find it, run: myelin config:show plugins`,
  )
}
