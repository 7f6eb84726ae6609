import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

/** The folder of the Myelin that is running. */
export const OWN_FOLDER = dirname(createRequire(import.meta.url).resolve('myelin/package.json'))

/** The real path of what `request` means to code in `folder`, if it is installed. */
export function findInstalled(request: string, folder: string): string | undefined {
  try {
    return createRequire(join(folder, 'package.json')).resolve(request)
  } catch {
    return undefined
  }
}
