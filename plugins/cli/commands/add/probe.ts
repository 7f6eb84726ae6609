// The process that imports a new package, as the kernel will, and writes what it is to descriptor
// 3.
import { writeSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { resolve } from 'import-meta-resolve'

export interface PluginDescription {
  name: string
  sections: string[]
}

/** Gives a sentence if the package is no plugin. */
async function describe(name: string, folder: string): Promise<PluginDescription | string> {
  const exported = await import(urlOf(name, pathToFileURL(join(folder, 'package.json')).href))
  const plugin = exported.default?.default ?? exported.default
  if (typeof plugin !== 'object' || typeof plugin?.name !== 'string') {
    return 'it has no default export made by definePlugin({ name }).'
  }
  return { name: plugin.name, sections: Object.keys(plugin.config ?? {}) }
}

function urlOf(name: string, parent: string): string {
  try {
    return resolve(name, parent)
  } catch (error) {
    // A CommonJS package may export itself under the `require` condition alone.
    if ((error as NodeJS.ErrnoException).code !== 'ERR_PACKAGE_PATH_NOT_EXPORTED') throw error
    return pathToFileURL(createRequire(parent).resolve(name)).href
  }
}

const [name, folder] = process.argv.slice(2)
const answer = await describe(name, folder).catch((error) => `importing it failed. ${error}`)
writeSync(3, JSON.stringify(answer))
process.exit()
