import { join } from 'node:path'
import type { Application } from '../application.js'
import type { Root } from './root.js'
import type { SourceModule } from './sources.js'

export interface ScannedModule extends SourceModule {
  root: Root
  /** Relative to the folder that was scanned. */
  name: string
}

const stemOf = (name: string) => name.replace(/\.\w+$/, '')

/**
 * Imports the modules that plugins have in a folder such as `src/controllers`. One is left out if
 * the application has a module of the same path in `ownFolders`, whatever its extension.
 */
export async function scanPlugins(
  app: Application,
  folder: string,
  ownFolders = [folder],
): Promise<ScannedModule[]> {
  const roots = app.roots.slice(1).reverse()
  if (!roots.length) return []
  const ownNames = await Promise.all(ownFolders.map((own) => app.sources.list(own)))
  const overridden = new Set(ownNames.flat().map(stemOf))

  const modules: ScannedModule[] = []
  for (const root of roots) {
    for (const name of await root.sources.list(folder)) {
      if (overridden.has(stemOf(name))) continue
      modules.push({ ...(await root.sources.import(join(folder, name))), root, name })
    }
  }
  return modules
}
