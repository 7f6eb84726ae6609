import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { MyelinError, suggest } from '../../../kernel/index.js'

const YAML = /\.ya?ml$/i
const HIDDEN = /(^|\/)\./

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false
}

/** The folders in `parent` that have this name in any letter case. */
export function foldersNamed(parent: string, name: string): string[] {
  const names = isFolder(parent) ? readdirSync(parent).sort() : []
  return names.filter((each) => each.toLowerCase() === name).map((each) => join(parent, each))
}

/** The YAML files in some folders and below, by names such as `users/create`. The first folder to have a name wins. */
export class DefinitionFolders {
  #files: Map<string, string> | undefined

  constructor(
    private readonly folders: string[],
    private readonly what: string,
  ) {}

  get files(): Map<string, string> {
    if (this.#files) return this.#files
    const files = new Map<string, string>()
    for (const folder of this.folders.filter(isFolder)) {
      for (const [name, path] of filesIn(folder)) if (!files.has(name)) files.set(name, path)
    }
    return (this.#files = files)
  }

  /** The name as its file spells it. `origin` is the place that asks. */
  nameFor(given: string, origin?: string): string {
    const wanted = given.replace(YAML, '')
    if (this.files.has(wanted)) return wanted
    const names = [...this.files.keys()]
    const alike = names.find((name) => name.toLowerCase() === wanted.toLowerCase())
    if (alike) return alike
    const hint =
      suggest(wanted, names) ||
      ` Create ${wanted}.yaml in ${this.folders.join(' or ') || 'dto.paths'}.`
    throw new MyelinError(
      'E_DTO_MISSING',
      `${origin ? `${origin}: ` : ''}there is no ${this.what} "${given}".${hint}`,
    )
  }
}

function filesIn(folder: string): Map<string, string> {
  const files = new Map<string, string>()
  for (const entry of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()) {
    const name = entry.replaceAll('\\', '/').replace(YAML, '')
    if (!YAML.test(entry) || HIDDEN.test(name)) continue
    const [first, path] = [files.get(name), join(folder, entry)]
    if (first) throw new MyelinError('E_YAML', `${first} and ${path} both exist. Keep one of them.`)
    files.set(name, path)
  }
  return files
}
