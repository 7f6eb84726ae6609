// The hooks' thread loads this too. The kernel is slow to load, so it is not imported here.
import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { stripVTControlCharacters } from 'node:util'
import type { Options } from '@swc/core'

export interface CompilerSettings {
  /** The path of @swc/core. */
  swc: string
  options: Options
  /** File URLs that end in a slash. */
  rootDir: string
  outDir: string
}

export function isTypeScript(url: string): boolean {
  return /^file:[^?#]*\.m?ts($|[?#])/.test(url)
}

/** Finds and compiles the application's TypeScript, for either kind of module hooks. */
export class Compiler {
  readonly #swc: typeof import('@swc/core')

  constructor(private readonly settings: CompilerSettings) {
    this.#swc = createRequire(import.meta.url)(settings.swc)
  }

  /**
   * TypeScript files import each other by their compiled names. Gives the source behind such a
   * name, if it has one.
   */
  sourceOf(url: string): string | undefined {
    const { rootDir, outDir } = this.settings
    if (!url.startsWith('file:') || url.replace(rootDir, '/').includes('/node_modules/'))
      return undefined
    const source = url.replace(/\.(m?)js(?=$|[?#])/, '.$1ts')
    // The `imports` of a package.json lead into the build.
    const candidates = source.startsWith(outDir)
      ? [rootDir + source.slice(outDir.length), source]
      : [source]
    return candidates.find((candidate) => source !== url && existsSync(new URL(candidate)))
  }

  /** The source of a compiled file that Node could not find. Any other error is thrown again. */
  sourceOfMissing(error: unknown): string {
    const { code, url } = error as { code?: string; url?: string }
    const source = code === 'ERR_MODULE_NOT_FOUND' && url && this.sourceOf(url)
    if (!source) throw error
    return source
  }

  compile(text: string, filename: string) {
    try {
      const { code } = this.#swc.transformSync(text, { ...this.settings.options, filename })
      return { format: 'module' as const, source: code, shortCircuit: true }
    } catch (cause) {
      throw syntaxErrorOf(cause)
    }
  }
}

/**
 * swc's message shows the place. Its own causes, and the stack, say nothing about the application.
 */
function syntaxErrorOf(cause: unknown): SyntaxError {
  const message = stripVTControlCharacters(String(Object(cause).message ?? cause))
  const [ownMessage] = message.split('\nCaused by:')
  const error = new SyntaxError(ownMessage.trim().replace(/^[x×] /, ''))
  error.stack = 'SyntaxError'
  return error
}
