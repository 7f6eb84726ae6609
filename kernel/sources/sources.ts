import { existsSync, readdirSync, statSync } from 'node:fs'
import { dirname, extname, join, relative, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { MyelinError, messageOf } from '../errors.js'
import { displayPath } from '../config/yaml/file.js'

const KERNEL = dirname(fileURLToPath(import.meta.url))
const TYPESCRIPT = /\.([cm]?)ts$/
const MODULE = /(?<!\.(d|test|spec))\.[cm]?[jt]s$/
const HIDDEN = /(^|[\\/])\./

/** Myelin's own folder, whether it runs from source or from dist/. */
export const PACKAGE_ROOT = resolve(
  KERNEL,
  existsSync(join(KERNEL, '../package.json')) ? '..' : '../..',
)

export interface SourceModule {
  /** The source file, relative to the application's root. */
  file: string
  exports: Record<string, unknown>
}

/** Imports the application's files by their source names, from source or from the build. */
export class Sources {
  readonly #root: string
  readonly #runsTypeScript: boolean
  #build: Promise<{ rootDir: string; outDir: string } | undefined> | undefined

  /** @internal */
  constructor(root: string, mode: 'auto' | 'source' | 'build') {
    const hasLoader =
      'jest' in import.meta || 'VITEST' in process.env || TYPESCRIPT.test(process.argv[1] ?? '')
    this.#root = root
    this.#runsTypeScript = mode === 'source' || (mode === 'auto' && hasLoader)
  }

  /** Imports one file. The extension may be left out. */
  async import(file: string): Promise<SourceModule> {
    const path = resolve(this.#root, file)
    const stem = path.replace(/\.[jt]s$/, '')
    const sources = [
      path,
      `${stem}.ts`,
      `${stem}.js`,
      join(path, 'index.ts'),
      join(path, 'index.js'),
    ]
    const isFile = (candidate: string) => statSync(candidate, { throwIfNoEntry: false })?.isFile()
    for (const source of sources) {
      const twin = await this.#twin(source)
      if (twin && isFile(twin)) return this.#load(twin, source)
      if (isFile(source)) return this.#load(source, source)
    }
    throw new MyelinError('E_FILE', `${displayPath(path, this.#root)}: no such module.`)
  }

  /** Imports every module in a folder and below it, in name order, except tests and hidden files. */
  async scan(folder: string): Promise<SourceModule[]> {
    const path = resolve(this.#root, folder)
    const list = (directory: string | undefined) =>
      directory && existsSync(directory)
        ? readdirSync(directory, { recursive: true, encoding: 'utf8' })
        : undefined
    // The source decides what exists, so that a deleted file's leftover twin is not loaded.
    const names = list(path) ?? list(await this.#twin(path)) ?? []
    const modules: SourceModule[] = []
    for (const name of names
      .filter((candidate) => MODULE.test(candidate) && !HIDDEN.test(candidate))
      .sort()) {
      const isCompiledInPlace = name.endsWith('js') && names.includes(name.replace(/js$/, 'ts'))
      if (!isCompiledInPlace) modules.push(await this.import(join(path, name)))
    }
    return modules
  }

  async #twin(path: string): Promise<string | undefined> {
    const build = this.#runsTypeScript
      ? undefined
      : await (this.#build ??= readBuildLayout(this.#root))
    if (!build || relative(build.rootDir, path).startsWith('..')) return undefined
    return join(build.outDir, relative(build.rootDir, path)).replace(TYPESCRIPT, '.$1js')
  }

  async #load(path: string, source: string): Promise<SourceModule> {
    const file = displayPath(source, this.#root)
    if (TYPESCRIPT.test(extname(path)) && !this.#runsTypeScript) {
      throw new MyelinError(
        'E_NOT_BUILT',
        `${file}: not compiled. Build it into the outDir of tsconfig.json first.`,
      )
    }
    try {
      return { file, exports: await import(pathToFileURL(path).href) }
    } catch (cause) {
      throw new MyelinError('E_IMPORT', `${file}: ${messageOf(cause)}`, { cause })
    }
  }
}

/** Imports one of Myelin's optional peer dependencies. If that fails, the error says what needs it and how to get it. */
export async function importPeer<Module>(name: string, neededBy: string): Promise<Module> {
  return import(name).catch((cause) => {
    const detail = /MODULE_NOT_FOUND/.test(cause?.code) ? '' : `\n${messageOf(cause)}`
    const message = `${neededBy} needs the package ${name}. Run: npm install ${name}${detail}`
    throw new MyelinError('E_MISSING_PACKAGE', message, { cause })
  })
}

async function readBuildLayout(root: string) {
  const path = join(root, 'tsconfig.json')
  if (!existsSync(path)) return undefined
  const { outDir = '.', rootDir = '.' } =
    (await import('get-tsconfig')).parseTsconfig(path).compilerOptions ?? {}
  return { rootDir: resolve(root, rootDir), outDir: resolve(root, outDir) }
}
