import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { loadYaml } from '../../../kernel/index.js'

/** The folder of the Myelin that is running. */
export const OWN_FOLDER = dirname(createRequire(import.meta.url).resolve('myelin/package.json'))

export function isBuiltInPlugin(name: string): boolean {
  return !!loadYaml(join(OWN_FOLDER, 'config/default.yaml')).get('plugins')?.get(name)
}

/** The real path of what `request` means to code in `folder`, if it is installed. */
export function findInstalled(request: string, folder: string): string | undefined {
  try {
    return createRequire(join(folder, 'package.json')).resolve(request)
  } catch {
    return undefined
  }
}

/**
 * Where the application has a Myelin of its own, runs that one's binary, which ends the process.
 * The application's code imports that copy, and would share no token with this one, which may be a
 * global install.
 */
export async function handOverToInstalled(root: string): Promise<void> {
  const manifest = findInstalled('myelin/package.json', root)
  if (!manifest || dirname(manifest) === OWN_FOLDER) return
  const { bin } = createRequire(manifest)(manifest)
  await import(pathToFileURL(join(dirname(manifest), bin.myelin)).href)
}
