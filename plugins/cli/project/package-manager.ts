import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { MyelinError } from '../../../kernel/index.js'
import { foldersUpFrom, readJson } from './project.js'

/** The files by which a manager is known. What it installed counts for more than a lock file. */
const TRACES: Record<string, string>[] = [
  { 'node_modules/.package-lock.json': 'npm', 'node_modules/.modules.yaml': 'pnpm' },
  {
    'package-lock.json': 'npm',
    'npm-shrinkwrap.json': 'npm',
    'pnpm-lock.yaml': 'pnpm',
    'yarn.lock': 'yarn',
    'bun.lock': 'bun',
    'bun.lockb': 'bun',
  },
]

/** The manager that started this process, for a project that shows no trace of one. */
export function managerInUse(): 'npm' | 'pnpm' {
  return process.env.npm_config_user_agent?.startsWith('pnpm/') ? 'pnpm' : 'npm'
}

/** The package manager of the project in `folder`, or of the workspace that holds it. */
export function managerOf(folder: string): string {
  for (const each of foldersUpFrom(folder)) {
    const manager = managerTracedIn(each)
    if (manager) return manager
  }
  return managerInUse()
}

function managerTracedIn(folder: string): string | undefined {
  const manifest = join(folder, 'package.json')
  if (!existsSync(manifest)) return undefined
  const { packageManager } = readJson(manifest)
  if (typeof packageManager === 'string') return packageManager.split('@')[0]

  const [installed, locked] = TRACES.map((traces) => {
    const files = Object.keys(traces).filter((file) => existsSync(join(folder, file)))
    return [...new Set(files.map((file) => traces[file]))]
  })
  if (installed.length === 1) return installed[0]
  if (locked.length <= 1) return locked[0]
  throw new MyelinError(
    'E_ADD',
    `${folder} has the lock files of ${locked.join(' and ')}. ` +
      'Remove those that you do not use, or set "packageManager" in package.json.',
  )
}

/** Runs a package manager, with its output on standard error. Gives the reason if it fails. */
export function runManager(manager: string, args: string[], cwd: string): string | undefined {
  // On Windows a manager is a script, which only a shell runs.
  const shell = process.platform === 'win32'
  const words = shell ? args.map((word) => `"${word}"`) : args
  const { status, signal, error } = spawnSync(manager, words, { cwd, shell, stdio: [0, 2, 2] })
  if (status === 0) return undefined
  if (error) return `${manager} could not be run (${error.message})`
  return `"${manager} ${args[0]}" ${signal ? `was ended by ${signal}` : `exited with ${status}`}`
}
