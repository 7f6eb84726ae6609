// Module hooks for Node 26 and later, which deprecates the asynchronous ones.
import { readFileSync } from 'node:fs'
import Module, {
  type LoadFnOutput,
  type LoadHookContext,
  type ResolveFnOutput,
  type ResolveHookContext,
} from 'node:module'
import { fileURLToPath } from 'node:url'
import { decodeText } from '../../../kernel/index.js'
import { Compiler, type CompilerSettings, isTypeScript } from './compiler.js'

type Hook<Context, Output> = (
  name: string,
  context: Context,
  next: (name: string, context: Context) => Output,
) => Output

/** The types of Node 20 lack it. */
interface ModuleWithSyncHooks {
  registerHooks(hooks: {
    resolve: Hook<ResolveHookContext, ResolveFnOutput>
    load: Hook<LoadHookContext, LoadFnOutput>
  }): void
}

export function registerSyncHooks(settings: CompilerSettings): void {
  const compiler = new Compiler(settings)
  const module = Module as unknown as ModuleWithSyncHooks
  module.registerHooks({
    resolve(specifier, context, next) {
      // These hooks see `require` too, which the asynchronous ones leave alone.
      if (context.conditions.includes('require')) return next(specifier, context)
      try {
        const found = next(specifier, context)
        const source = compiler.sourceOf(found.url)
        return source ? next(source, context) : found
      } catch (error) {
        return next(compiler.sourceOfMissing(error), context)
      }
    },

    load(url, context, next) {
      if (!isTypeScript(url)) return next(url, context)
      const filename = fileURLToPath(url)
      const bytes = readFileSync(filename)
      return compiler.compile(
        bytes.includes(0) ? decodeText(bytes, filename) : `${bytes}`,
        filename,
      )
    },
  })
}
