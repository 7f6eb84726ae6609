import { existsSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import type { SystemSettings } from '../config/system-settings.js'
import { MyelinError } from '../errors.js'
import { type Plugin, folderOf } from '../plugin/plugin.js'
import { applicationLayout, isWithin, packageLayout } from './build-layout.js'
import { Sources } from './sources.js'

/** A folder that is laid out like an application: the application's own, or a plugin's. */
export interface Root {
  /** The plugin's name. Undefined for the application. */
  readonly plugin: string | undefined
  readonly directory: string
  readonly configDirectory: string
  /** Imports files by paths that start at `directory`. */
  readonly sources: Sources
}

export function applicationRoot(
  directory: string,
  configDirectory: string,
  mode: SystemSettings['load'],
): Root {
  const runsTypeScript = mode === 'source' || (mode === 'auto' && hasTypeScriptLoader())
  const readLayout = async () => (runsTypeScript ? undefined : applicationLayout(directory))
  const sources = new Sources({ directory, applicationRoot: directory, runsTypeScript, readLayout })
  return { plugin: undefined, directory, configDirectory, sources }
}

/**
 * The last plugin to run comes first, so a plugin can override the files of one that it requires.
 */
export async function pluginRoots(plugins: Plugin[], application: Root): Promise<Root[]> {
  const roots: Root[] = []
  for (const plugin of plugins.toReversed()) {
    const folder = folderOf(plugin)
    if (folder) roots.push(await pluginRoot(plugin.name, folder, application))
  }
  return roots
}

async function pluginRoot(plugin: string, folder: string, application: Root): Promise<Root> {
  if (!existsSync(folder)) {
    throw new MyelinError('E_PLUGIN_INVALID', `plugin "${plugin}": its root ${folder} is absent.`)
  }
  const { runsTypeScript } = application.sources
  // Any other folder is a part of the application, and is compiled with it.
  const isPackage = existsSync(join(folder, 'package.json'))
  const layout = isPackage ? packageLayout(folder) : await applicationLayout(application.directory)
  // The `import.meta.url` of such a part lies in the build, where its views and YAML do not.
  const isInBuild = !isPackage && layout && isWithin(layout.outDir, folder)
  const directory = isInBuild ? resolve(layout.rootDir, relative(layout.outDir, folder)) : folder

  const sources = new Sources({
    directory,
    applicationRoot: application.directory,
    runsTypeScript,
    readLayout: async () => (isPackage || isInBuild || !runsTypeScript ? layout : undefined),
  })
  return { plugin, directory, configDirectory: join(directory, 'config'), sources }
}

function hasTypeScriptLoader(): boolean {
  const isUnderTestRunner = 'jest' in import.meta || 'VITEST' in process.env
  return isUnderTestRunner || /\.[cm]?ts$/.test(process.argv[1] ?? '')
}
