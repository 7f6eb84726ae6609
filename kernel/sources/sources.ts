import { existsSync, readdirSync, statSync } from 'node:fs'
import { extname, join, relative, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { displayPath } from '../config/yaml/file.js'
import { MyelinError, messageOf } from '../errors.js'
import { type BuildLayout, isWithin } from './build-layout.js'

const TYPESCRIPT = /\.([cm]?)ts$/
const MODULE = /(?<!\.(d|test|spec))\.[cm]?[jt]s$/
const HIDDEN = /(^|[\\/])\./

export interface SourceModule {
  /** The source file, relative to the application's root. */
  file: string
  exports: Record<string, unknown>
}

interface SourcesOptions {
  /** Relative paths start here. */
  directory: string
  /** Files are named relative to this. */
  applicationRoot: string
  runsTypeScript: boolean
  /** Where compiled files take the place of their sources. Called once, when first needed. */
  readLayout(): Promise<BuildLayout | undefined>
}

/** Imports the files of an application or a plugin by their source names, built or not. */
export class Sources {
  /** @internal */
  readonly runsTypeScript: boolean
  readonly #options: SourcesOptions
  #layout: Promise<BuildLayout | undefined> | undefined

  /** @internal */
  constructor(options: SourcesOptions) {
    this.#options = options
    this.runsTypeScript = options.runsTypeScript
  }

  /** Imports one file. The extension may be left out. */
  async import(file: string): Promise<SourceModule> {
    const path = resolve(this.#options.directory, file)
    for (const source of spellingsOf(path)) {
      const compiled = await this.#compiledPath(source)
      if (compiled && isFile(compiled)) return this.#load(compiled, source)
      if (isFile(source)) return this.#load(source, source)
    }
    throw new MyelinError('E_FILE', `${this.#nameOf(path)}: no such module.`)
  }

  /**
   * The modules in a folder and below it, relative to it, in order. Tests and hidden files are not.
   */
  async list(folder: string): Promise<string[]> {
    const path = resolve(this.#options.directory, folder)
    // The source decides what exists, so that the leftover build of a deleted file is not loaded.
    const names = filesIn(path) ?? filesIn(await this.#compiledPath(path)) ?? []
    const isCompiledInPlace = (name: string) =>
      name.endsWith('js') && names.includes(name.replace(/js$/, 'ts'))
    return names
      .filter((name) => MODULE.test(name) && !HIDDEN.test(name) && !isCompiledInPlace(name))
      .sort()
  }

  /** Imports every module that `list()` gives. */
  async scan(folder: string): Promise<SourceModule[]> {
    const modules: SourceModule[] = []
    for (const name of await this.list(folder)) modules.push(await this.import(join(folder, name)))
    return modules
  }

  async #compiledPath(source: string): Promise<string | undefined> {
    const layout = await (this.#layout ??= this.#options.readLayout())
    if (!layout || !isWithin(layout.rootDir, source)) return undefined
    return join(layout.outDir, relative(layout.rootDir, source)).replace(TYPESCRIPT, '.$1js')
  }

  async #load(path: string, source: string): Promise<SourceModule> {
    const file = this.#nameOf(source)
    if (TYPESCRIPT.test(extname(path)) && !this.runsTypeScript) {
      const advice = 'Build it into the outDir of tsconfig.json first.'
      throw new MyelinError('E_NOT_BUILT', `${file}: not compiled. ${advice}`)
    }
    try {
      return { file, exports: await import(pathToFileURL(path).href) }
    } catch (cause) {
      throw new MyelinError('E_IMPORT', `${file}: ${messageOf(cause)}`, { cause })
    }
  }

  #nameOf(path: string): string {
    return displayPath(path, this.#options.applicationRoot)
  }
}

function spellingsOf(path: string): string[] {
  const stem = path.replace(/\.[jt]s$/, '')
  return [path, `${stem}.ts`, `${stem}.js`, join(path, 'index.ts'), join(path, 'index.js')]
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false
}

function filesIn(folder: string | undefined): string[] | undefined {
  if (!folder || !existsSync(folder)) return undefined
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
}
