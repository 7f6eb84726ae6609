// Module hooks for Node before 26, which runs them in a thread of their own. The kernel is imported
// only on need.
import { readFileSync } from 'node:fs'
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module'
import { fileURLToPath } from 'node:url'
import { Compiler, type CompilerSettings, isTypeScript } from './compiler.js'

let compiler: Compiler

export const initialize: InitializeHook<CompilerSettings> = (settings) => {
  compiler = new Compiler(settings)
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    const found = await next(specifier, context)
    const source = compiler.sourceOf(found.url)
    return source ? next(source, context) : found
  } catch (error) {
    return next(compiler.sourceOfMissing(error), context)
  }
}

export const load: LoadHook = async (url, context, next) => {
  if (!isTypeScript(url)) return next(url, context)
  const filename = fileURLToPath(url)
  const bytes = readFileSync(filename)
  const text = bytes.includes(0)
    ? (await import('../../../kernel/index.js')).decodeText(bytes, filename)
    : `${bytes}`
  return compiler.compile(text, filename)
}
