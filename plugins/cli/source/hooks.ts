// Node runs these module hooks in a thread of their own. The kernel is slow to load, so it is imported only on need.
import { existsSync, readFileSync } from 'node:fs'
import { type InitializeHook, type LoadHook, type ResolveHook, createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { stripVTControlCharacters } from 'node:util'
import type { Options } from '@swc/core'

export interface HookSettings {
  /** The path of @swc/core. */
  swc: string
  options: Options
  /** File URLs that end in a slash. */
  rootDir: string
  outDir: string
}

let settings: HookSettings
let swc: typeof import('@swc/core')

export const initialize: InitializeHook<HookSettings> = (given) => {
  settings = given
  swc = createRequire(import.meta.url)(given.swc)
}

/** TypeScript files import each other by their compiled names, which may or may not exist. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    const found = await next(specifier, context)
    const source = sourceOf(found.url)
    return source ? next(source, context) : found
  } catch (error) {
    const { code, url } = error as { code?: string; url?: string }
    const source = code === 'ERR_MODULE_NOT_FOUND' && url && sourceOf(url)
    if (!source) throw error
    return next(source, context)
  }
}

export const load: LoadHook = async (url, context, next) => {
  if (!/^file:[^?#]*\.m?ts($|[?#])/.test(url)) return next(url, context)
  const filename = fileURLToPath(url)
  const bytes = readFileSync(filename)
  const text = bytes.includes(0) ? (await import('../../../kernel/index.js')).decodeText(bytes, filename) : `${bytes}`
  const { code } = await swc.transform(text, { ...settings.options, filename }).catch(refuse)
  return { format: 'module', source: code, shortCircuit: true }
}

function sourceOf(url: string): string | undefined {
  const { rootDir, outDir } = settings
  if (!url.startsWith('file:') || url.replace(rootDir, '/').includes('/node_modules/')) return undefined
  const source = url.replace(/\.(m?)js(?=$|[?#])/, '.$1ts')
  // The `imports` of a package.json lead into the build.
  const candidates = source.startsWith(outDir) ? [rootDir + source.slice(outDir.length), source] : [source]
  return candidates.find((candidate) => source !== url && existsSync(new URL(candidate)))
}

/** swc's message shows the place. Its own causes, and the stack, say nothing about the application. */
function refuse(cause: unknown): never {
  const message = stripVTControlCharacters(String(Object(cause).message ?? cause))
  const error = new SyntaxError(
    message
      .split('\nCaused by:')[0]
      .trim()
      .replace(/^[x×] /, ''),
  )
  error.stack = 'SyntaxError'
  throw error
}
