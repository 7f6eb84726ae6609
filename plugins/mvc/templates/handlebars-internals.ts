// The one file that touches Handlebars' private members: a template's `main`, `useDecorators` and
// `_setup`, and its runtime. Each function says why. handlebars-internals.test.ts pins them all.
import type Handlebars from 'handlebars'
import { withValues } from '../views/view-context.js'

export type LookUp = (parent: Record<string, unknown>, name: string) => unknown

/** Handlebars makes one for each compiled template. */
interface Runtime {
  lookupProperty: LookUp
  invokePartial(
    partial: unknown,
    context: unknown,
    options: { hash?: Record<string, unknown> },
  ): string
}
interface Compiled {
  _setup(options: { partial?: boolean }): void
}
type Main = (runtime: Runtime, ...rest: unknown[]) => string

/**
 * Handlebars either ignores all that is inherited, which blanks the getters of models, or calls
 * methods too, so that `{{post.delete}}` would. It has no setting for a rule of our own, so each
 * template's runtime is given one.
 */
export function patchRuntime(handlebars: typeof Handlebars, lookUp: LookUp): void {
  const { template } = handlebars
  handlebars.template = (specification) => {
    const { main, useDecorators } = specification as { main: Main; useDecorators?: boolean }
    const patched: Main = (runtime, ...rest) => {
      if (runtime.lookupProperty !== lookUp) {
        runtime.lookupProperty = lookUp
        keepContextOfPartials(runtime)
      }
      return main(runtime, ...rest)
    }
    const compiled = template({ ...specification, main: patched })
    // An inline partial changes the runtime, and leaves it changed if the template throws.
    if (!useDecorators) setUpOnce(compiled as unknown as Compiled)
    return compiled
  }
}

/**
 * Handlebars wraps every helper anew for each rendering, which is much of a small page's time. Ours
 * never change.
 */
function setUpOnce(compiled: Compiled): void {
  const setUp = compiled._setup
  let isSetUpAsPage = false
  compiled._setup = (options) => {
    if (options.partial || !isSetUpAsPage) setUp(options)
    isSetUpAsPage = !options.partial
  }
}

/**
 * For `{{> card post size=1}}` Handlebars copies the post's own fields, which loses its getters and
 * what it hides.
 */
function keepContextOfPartials(runtime: Runtime): void {
  const { invokePartial } = runtime
  runtime.invokePartial = (partial, context, options) => {
    const { hash } = options
    if (!hash || typeof context !== 'object' || !context)
      return invokePartial.call(runtime, partial, context, options)
    options.hash = undefined
    return invokePartial.call(runtime, partial, withValues(context, hash), options)
  }
}
