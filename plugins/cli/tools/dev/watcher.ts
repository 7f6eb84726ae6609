import { basename, dirname, sep } from 'node:path'
import { messageOf } from '../../../../kernel/index.js'
import { BuildLayout } from '../../project/build-layout.js'
import { type Project, isWithin } from '../../project/project.js'

const CODE_OR_CONFIG = /(?<!\.(d|test|spec))\.([cm]?[jt]s|ya?ml)$/i
const MANIFEST = /^(package|tsconfig.*)\.json$/
const NOT_CODE = ['storage', 'cache', 'coverage', 'dist', 'public', 'test', 'tests']

/** Calls `onChange` for each file that a running application would not see anew. Resolves once it is watching. */
export async function watchProject(project: Project, onChange: (path: string) => void) {
  const { watch } = await import('chokidar')
  const { root, configDirectory, dotEnv } = project
  const skipped = await skippedFolders(project)
  const isSkipped = (path: string) => {
    if (isWithin(path, root) || isWithin(path, configDirectory) || path === dotEnv) return false
    const name = basename(path)
    if (name === 'node_modules' || name.startsWith('.')) return true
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

  const watcher = watch([...new Set([root, dirname(dotEnv)])], {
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
    project.setting('views.path') ?? 'resources/views',
    layout?.outDir ?? 'dist',
  ]
  return folders
    .map((folder) => project.path(folder))
    .filter((folder) => !isWithin(folder, project.path('src')))
}
