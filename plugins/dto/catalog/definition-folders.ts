import { readdirSync, statSync } from 'node:fs'
import { isAbsolute, join, relative, sep } from 'node:path'
import { MyelinError, suggest } from '../../../kernel/index.js'

const YAML = /\.ya?ml$/i
const HIDDEN = /(^|\/)\./

interface DefinitionFile {
  path: string
  /** The position of its root. The application's is 0. */
  rank: number
}

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false
}

/** YAML files by names such as `users/create`. The first folder that has a name wins. */
export class DefinitionFolders {
  #knownFiles: Map<string, DefinitionFile> | undefined

  constructor(
    /** The application's folders, then those of each plugin. */
    private readonly foldersByRoot: string[][],
    /** What messages call one of the files. */
    private readonly noun: string,
  ) {}

  get names(): string[] {
    return [...this.#files.keys()]
  }

  /** The name as its file spells it, and that file. `origin` is the place that asks. */
  find(given: string, origin?: string): { name: string; path: string } {
    const name = this.#spell(given)
    if (name === undefined) throw this.#missing(given, origin)
    return { name, path: this.#files.get(name)!.path }
  }

  /** Whether `path` is one of the application's own folders, or lies in one. */
  isOwn(path: string): boolean {
    return this.foldersByRoot[0].some((folder) => isWithin(folder, path))
  }

  /** The file of another root that overrides `path`, or that stands in for it if it is absent. */
  substituteFor(path: string): string | undefined {
    for (const [rank, folders] of this.foldersByRoot.entries()) {
      const folder = folders.find((candidate) => isWithin(candidate, path))
      if (!folder) continue
      const name = this.#spell(relative(folder, path).replaceAll('\\', '/'))
      const winner = name === undefined ? undefined : this.#files.get(name)
      return winner?.rank === rank ? undefined : winner?.path
    }
    return undefined
  }

  get #files(): Map<string, DefinitionFile> {
    if (this.#knownFiles) return this.#knownFiles
    const files = new Map<string, DefinitionFile>()
    for (const [rank, folders] of this.foldersByRoot.entries()) {
      // Names match in either letter case, so an override does too.
      const overridden = new Set([...files.keys()].map((name) => name.toLowerCase()))
      for (const [name, path] of folders.filter(isFolder).flatMap((each) => [...filesIn(each)])) {
        if (!files.has(name) && !overridden.has(name.toLowerCase())) files.set(name, { path, rank })
      }
    }
    return (this.#knownFiles = files)
  }

  #spell(given: string): string | undefined {
    const wanted = given.replace(YAML, '')
    if (this.#files.has(wanted)) return wanted
    return this.names.find((name) => name.toLowerCase() === wanted.toLowerCase())
  }

  #missing(given: string, origin: string | undefined): MyelinError {
    const wanted = given.replace(YAML, '')
    const [own, ...others] = this.foldersByRoot
    const fault = `${origin ? `${origin}: ` : ''}there is no ${this.noun} "${given}".`
    const hint =
      suggest(wanted, this.names) || ` Create ${wanted}.yaml in ${own.join(' or ') || 'dto.paths'}.`
    const searched = others.length ? ` Also searched: ${others.flat().join(', ')}.` : ''
    return new MyelinError('E_DTO_MISSING', fault + hint + searched)
  }
}

function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path)
  return way.split(sep)[0] !== '..' && !isAbsolute(way)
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
