import { createRequire } from 'node:module'
import { extname, isAbsolute, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Root } from '../sources/root.js'
import type { Plugin } from './plugin.js'

/** A compiled CommonJS module has its default export one level down. */
export interface PluginModule {
  default?: Plugin & { default?: Plugin }
}

export function importBuiltIn(name: string): Promise<PluginModule> {
  const own = import.meta.url
  return import(new URL(`../../plugins/${name}/index${extname(own)}`, own).href)
}

/** Imports a file of the application, or a package as seen from the first folder that has it. */
export async function importFileOrPackage(
  specifier: string,
  root: Root,
  otherFolder?: string,
): Promise<PluginModule> {
  const isFile = specifier.startsWith('.') || isAbsolute(specifier)
  if (isFile) return (await root.sources.import(specifier)).exports
  const url = await resolvePackage(specifier, root.directory).catch((error) => {
    // Under pnpm, only a package itself can see the packages that it depends on.
    if (!otherFolder || error.code !== 'ERR_MODULE_NOT_FOUND') throw error
    return resolvePackage(specifier, otherFolder)
  })
  return import(url)
}

async function resolvePackage(specifier: string, folder: string): Promise<string> {
  const { resolve } = await import('import-meta-resolve')
  const parent = pathToFileURL(join(folder, 'package.json')).href
  try {
    return resolve(specifier, parent)
  } catch (error) {
    // A CommonJS package may export itself under the `require` condition alone.
    if ((error as NodeJS.ErrnoException).code !== 'ERR_PACKAGE_PATH_NOT_EXPORTED') throw error
    return pathToFileURL(createRequire(parent).resolve(specifier)).href
  }
}
