import { realpathSync } from 'node:fs'
import { basename, dirname, join, sep } from 'node:path'
import type { FSWatcher } from 'chokidar'
import { messageOf } from '../../../../kernel/index.js'
import { BuildLayout } from '../../project/build-layout.js'
import { type Project, isWithin } from '../../project/project.js'

const CODE_OR_CONFIG = /(?<!\.(d|test|spec))\.([cm]?[jt]s|ya?ml)$/i
const MANIFEST = /^(package|tsconfig.*)\.json$/
const NOT_CODE = ['storage', 'cache', 'coverage', 'public', 'test', 'tests']

/**
 * Calls `onChange` for each file that a running application would not see anew. Resolves once it is
 * watching.
 */
export async function watchProject(project: Project, onChange: (path: string) => void) {
  const { root, configDirectory, dotEnv } = project
  const skipped = await skippedFolders(project)
  const isSkipped = (path: string) => {
    if (isWithin(path, root) || isWithin(path, configDirectory) || path === dotEnv) return false
    if (isHiddenOrInstalled(path)) return true
    if (isWithin(configDirectory, path)) return false
    return !isWithin(root, path) || skipped.some((folder) => isWithin(folder, path))
  }
  // Elsewhere, JSON may be data that the application itself writes.
  const isImportedJson = (path: string) =>
    path.endsWith('.json') && path.startsWith(project.path('src') + sep)
  const matters = (path: string) =>
    path === dotEnv ||
    CODE_OR_CONFIG.test(path) ||
    MANIFEST.test(basename(path)) ||
    isImportedJson(path)

  return watchFiles([...new Set([root, dirname(dotEnv)])], { isSkipped, matters }, onChange)
}

/** Watches the roots of local plugins that lie outside the application, such as linked packages. */
export class PluginWatcher {
  readonly #watchers = new Map<string, Promise<FSWatcher>>()

  constructor(
    private readonly project: Project,
    private readonly onChange: (path: string) => void,
  ) {}

  watch(roots: string[]): void {
    const home = realpathSync(this.project.root)
    for (const root of roots) {
      const isInstalled = root.split(sep).includes('node_modules')
      if (isInstalled || isWithin(home, root) || this.#watchers.has(root)) continue
      this.#watchers.set(root, watchFiles([root], pluginRules(root, home), this.onChange))
    }
  }

  async close(): Promise<void> {
    for (const watcher of this.#watchers.values()) await (await watcher).close()
  }
}

interface WatchRules {
  isSkipped(path: string): boolean
  matters(path: string): boolean
}

/**
 * A package runs from its `dist`, so that is watched too. An application in the root has its own
 * watcher.
 */
function pluginRules(root: string, application: string): WatchRules {
  const skipped = [...NOT_CODE, 'resources/views'].map((folder) => join(root, folder))
  return {
    isSkipped: (path) =>
      path !== root &&
      (isHiddenOrInstalled(path) || [...skipped, application].some((at) => isWithin(at, path))),
    matters: (path) => CODE_OR_CONFIG.test(path) || MANIFEST.test(basename(path)),
  }
}

function isHiddenOrInstalled(path: string): boolean {
  const name = basename(path)
  return name === 'node_modules' || name.startsWith('.')
}

async function watchFiles(
  folders: string[],
  { isSkipped, matters }: WatchRules,
  onChange: (path: string) => void,
): Promise<FSWatcher> {
  const { watch } = await import('chokidar')
  const watcher = watch(folders, {
    ignored: (path, stats) => isSkipped(path) || (!!stats?.isFile() && !matters(path)),
    ignoreInitial: true,
    ignorePermissionErrors: true,
  })
  for (const event of ['add', 'change', 'unlink'] as const)
    watcher.on(event, (path) => matters(path) && onChange(path))
  watcher.on('error', (error) =>
    console.error(`Warning: some files are not watched: ${messageOf(error)}`),
  )
  await new Promise<void>((resolve) => watcher.once('ready', resolve))
  return watcher
}

async function skippedFolders(project: Project): Promise<string[]> {
  // The server reports a faulty tsconfig.json.
  const layout = project.isTypeScript
    ? await BuildLayout.of(project).catch(() => undefined)
    : undefined
  const folders = [
    ...NOT_CODE,
    'dist',
    project.setting('views.path') ?? 'resources/views',
    layout?.outDir ?? 'dist',
  ]
  return folders
    .map((folder) => project.path(folder))
    .filter((folder) => !isWithin(folder, project.path('src')))
}
