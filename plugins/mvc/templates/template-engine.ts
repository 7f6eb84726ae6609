import type Handlebars from 'handlebars'
import { MyelinError, messageOf, suggest } from '../../../kernel/index.js'
import type { Router } from '../../routing/index.js'
import { builtInHelpers, magicHelper, yieldingHelpers } from './built-in-helpers.js'
import type { HelperCall, ViewHelper } from '../extensions.js'
import { type LookUp, patchRuntime } from './handlebars-internals.js'
import { Pending, SharedData } from './shared-data.js'
import type { TemplateExtensions } from './template-extensions.js'
import { hiddenNamesOf, withoutHidden } from '../views/view-context.js'
import type { ViewFiles } from '../views/view-files.js'
import { View } from '../views/view.js'

type Template = Handlebars.TemplateDelegate
type CallOptions = Partial<Handlebars.HelperOptions> & { name: string }

/**
 * The key of the view in Handlebars' `@` variables. Being no name, it cannot clash with shared
 * data.
 */
const VIEW = ' view'

/** A Handlebars instance of one application's own, with its helpers, partials and shared data. */
export class TemplateEngine {
  readonly #handlebars: typeof Handlebars
  readonly #shared: SharedData
  readonly #compiled = new Map<string, { source: string; template: Template }>()
  #partials: string[] | undefined

  constructor(
    library: typeof Handlebars,
    private readonly files: ViewFiles,
    { router, helpers, sharedData }: TemplateExtensions,
  ) {
    this.#handlebars = library.create()
    this.#shared = new SharedData(sharedData)
    patchRuntime(this.#handlebars, this.#lookUp)
    this.#replaceReadingHelpers()
    this.#registerHelpers(router, helpers)
  }

  render(view: View): string | Promise<string> {
    this.#registerPartials()
    try {
      return this.#templateOf(view.file, view.source)(view.data, {
        data: { [VIEW]: view, root: view.data },
      })
    } catch (error) {
      if (error instanceof Pending) return error.ready.then(() => this.render(view))
      throw error
    }
  }

  #templateOf(file: string, source: string): Template {
    const known = this.#compiled.get(file)
    if (known?.source === source) return known.template
    // Indenting a partial would also indent the users' text in a <textarea> or <pre>.
    const compiled = this.#handlebars.compile(source, { preventIndent: true })
    const template: Template = (context, options) => {
      try {
        return compiled(context, options)
      } catch (cause) {
        throw this.#explain(cause, file)
      }
    }
    this.#compiled.set(file, { source, template })
    return template
  }

  #explain(cause: unknown, file: string): unknown {
    const { code, expose, lineNumber } = Object(cause) as {
      code?: string
      expose?: boolean
      lineNumber?: number
    }
    if (cause instanceof Pending || code === 'E_VIEW' || expose !== undefined) return cause
    const line = lineNumber ?? /^(?:Parse|Lexical) error on line (\d+)/.exec(messageOf(cause))?.[1]
    const place = this.files.place(file) + (line ? `:${line}` : '')
    return new MyelinError('E_VIEW', `${place}: ${messageOf(cause)}`, { cause })
  }

  #registerPartials(): void {
    const files = this.files.partials()
    if (files === this.#partials) return
    this.#partials = files
    for (const name of Object.keys(this.#handlebars.partials))
      this.#handlebars.unregisterPartial(name)
    for (const file of files) {
      const partial: Template = (context, options) =>
        this.#templateOf(file, this.files.read(file))(context, options)
      this.#handlebars.registerPartial(file.slice('partials/'.length, -'.hbs'.length), partial)
    }
  }

  readonly #lookUp: LookUp = (parent, name) => {
    if (hiddenNamesOf(parent)?.has(name)) return undefined
    const value = parent[name]
    if (value === undefined && parent[VIEW] instanceof View)
      return this.#shared.read(name, parent[VIEW])
    if (name === '__proto__' || name === 'constructor' || name === VIEW) return undefined
    return typeof value === 'function' && !Object.hasOwn(parent, name) ? undefined : value
  }

  /** Handlebars' own `lookup` and `each` would bypass `#lookUp`, and show hidden properties. */
  #replaceReadingHelpers(): void {
    const { each } = this.#handlebars.helpers
    this.#handlebars.registerHelper(
      'lookup',
      (parent, name) => parent && this.#lookUp(parent, String(name)),
    )
    this.#handlebars.registerHelper(
      'each',
      function (this: unknown, list: unknown, options: unknown) {
        return each.call(
          this,
          withoutHidden(typeof list === 'function' ? list.call(this) : list),
          options,
        )
      },
    )
  }

  /** Without arguments, or where the data has a function of that name, the name means the data. */
  #registerYielding(helper: ViewHelper): void {
    const lookUp = this.#lookUp
    const { blockHelperMissing: section } = this.#handlebars.helpers
    this.#handlebars.registerHelper(
      helper.name,
      function (this: Record<string, unknown>, ...args: unknown[]) {
        const own = lookUp(this, helper.name)
        if (args.length > 1)
          return typeof own === 'function' ? own.apply(this, args) : callHelper(helper, this, args)
        const options = args[0] as CallOptions
        const value = typeof own === 'function' ? own.call(this, options) : own
        return options.fn ? section.call(this, value, options) : value
      },
    )
  }

  #registerHelpers(router: Router, contributed: ViewHelper[]): void {
    const handlebars = this.#handlebars
    for (const helper of yieldingHelpers(router)) this.#registerYielding(helper)
    for (const helper of [...builtInHelpers(router), ...contributed]) {
      handlebars.registerHelper(helper.name, function (this: unknown, ...args: unknown[]) {
        return callHelper(helper, this, args)
      })
    }
    handlebars.registerHelper('helperMissing', function (this: unknown, ...args: unknown[]) {
      const { name, hash = {} } = args.at(-1) as CallOptions
      const magic = magicHelper(router, name)
      if (magic) return callHelper(magic, this, args)
      // Without arguments, it is data that is absent.
      if (args.length === 1 && !Object.keys(hash).length) return undefined
      throw new Error(
        `there is no helper "${name}".${suggest(name, Object.keys(handlebars.helpers))}`,
      )
    })
  }
}

function callHelper(helper: ViewHelper, context: unknown, args: unknown[]): unknown {
  const options = args.pop() as CallOptions
  const view = options.data[VIEW] as View
  if (!helper.pure) view.isPersonal = true
  return helper.call(new Call(view, context, args, options))
}

// V8 keeps the getter of an object literal in its old generation, which would carry each whole
// request there too.
class Call implements HelperCall {
  readonly hash: HelperCall['hash']
  readonly block: HelperCall['block']
  readonly otherwise: HelperCall['otherwise']
  readonly #view: View

  constructor(
    view: View,
    context: unknown,
    readonly args: unknown[],
    { hash = {}, fn, inverse }: CallOptions,
  ) {
    this.#view = view
    this.hash = hash
    this.block = fn && ((inner = context) => fn(inner))
    this.otherwise = inverse && ((inner = context) => inverse(inner))
  }

  get request(): HelperCall['request'] {
    return this.#view.request
  }
}
