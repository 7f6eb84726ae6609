import { existsSync, readFileSync, readdirSync, statSync } from 'node:fs'
import { join, relative } from 'node:path'
import type { TsConfigJson } from 'get-tsconfig'
import { MyelinError, messageOf } from '../../../kernel/index.js'
import { type Project, isWithin } from './project.js'

const SOURCE = /(?<!\.d)\.([cm]?)ts$/
const OUTPUT = /\.(?:d\.[cm]?ts|[cm]?js)(?:\.map)?$/
const SOURCE_EXTENSIONS = ['ts', 'mts', 'cts', 'tsx', 'js', 'mjs', 'cjs', 'jsx']

/** What an application's tsconfig.json compiles, and where to. */
export class BuildLayout {
  readonly rootDir: string
  readonly outDir: string

  private constructor(
    private readonly project: Project,
    readonly options: TsConfigJson.CompilerOptions,
    private readonly isIncluded: (path: string) => unknown,
  ) {
    this.rootDir = project.path(options.rootDir ?? '.')
    this.outDir = project.path(options.outDir ?? '.')
  }

  static async of(project: Project): Promise<BuildLayout> {
    const { createFilesMatcher, parseTsconfig } = await import('get-tsconfig')
    const path = project.path('tsconfig.json')
    try {
      // The parser would take it for an empty file.
      if (readFileSync(path).includes(0)) throw new Error('it is not UTF-8. Save it as UTF-8.')
      const config = parseTsconfig(path)
      return new BuildLayout(
        project,
        config.compilerOptions ?? {},
        createFilesMatcher({ config, path }),
      )
    } catch (cause) {
      throw new MyelinError('E_FILE', `${path}: ${messageOf(cause)}`, { cause })
    }
  }

  /** A source file that has no compiled twin, or is newer than it. */
  findUnbuilt(): string | undefined {
    const changed = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? -1
    const sources = filesIn(this.rootDir).filter(
      (path) => SOURCE.test(path) && this.isIncluded(path),
    )
    return sources.find((source) => {
      const twin = join(this.outDir, relative(this.rootDir, source)).replace(SOURCE, '.$1js')
      return changed(source) > changed(twin)
    })
  }

  /**
   * Compiled files whose source is gone. There are none where `outDir` may hold what a person
   * wrote.
   */
  leftovers(): string[] {
    const { root, configDirectory } = this.project
    const isShared = [root, configDirectory, this.rootDir].some((folder) =>
      isWithin(this.outDir, folder),
    )
    if (isShared || !isWithin(root, this.outDir) || !this.options.outDir || this.options.noEmit)
      return []
    const hasSource = (output: string) => {
      const stem = join(this.rootDir, relative(this.outDir, output)).replace(OUTPUT, '')
      return SOURCE_EXTENSIONS.some((extension) => existsSync(`${stem}.${extension}`))
    }
    return filesIn(this.outDir).filter((path) => OUTPUT.test(path) && !hasSource(path))
  }
}

function filesIn(folder: string): string[] {
  let entries
  try {
    entries = readdirSync(folder, { withFileTypes: true })
  } catch {
    // A folder that is absent or unreadable, such as a database's volume, holds no code.
    return []
  }
  return entries
    .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
    .flatMap((entry) =>
      entry.isDirectory() ? filesIn(join(folder, entry.name)) : join(folder, entry.name),
    )
}
