import type { Newable } from 'inversify'
import type { Context, Middleware } from 'koa'
import { type Application, MyelinError, messageOf, suggest, throwAll } from '../../kernel/index.js'
import { HttpError, HttpServer } from '../http/index.js'
import { Logger } from '../logging/index.js'
import { callerPlace } from './caller-place.js'
import { ChainBuilder } from './chain.js'
import { groupsOf, routesOf } from './decorators.js'
import { Dispatcher, type Endpoint } from './dispatcher.js'
import { Pattern } from './pattern.js'
import { ROUTER } from './request.js'
import { RouteIndex } from './route-index.js'
import { type Declaration, RouteTable } from './route-table.js'
import { type Action, type Filter, type GroupOptions, NamedFilter } from './route.js'
import type { Route, RouteOptions, RouteTarget } from './route.js'
import { UrlHelper } from './url-helper.js'

/** What `mount()` needs of an @koa/router instance. */
interface KoaRouter {
  stack: { path: string | RegExp; methods: string[]; name?: string | null }[]
  routes(): unknown
}

type Draft = RouteOptions & Pick<Route, 'method' | 'path' | 'origin' | 'controller' | 'action'>
/** A string is the name of one filter. */
type ClosureOptions = RouteOptions | string

const OPTIONS = ['name', 'filters', 'extra', 'request']
const DRAFT_KEYS = ['method', 'path', 'origin', 'controller', 'action', ...OPTIONS]

/** The one table of routes, whether they come from closures, decorators or YAML. */
export class Router {
  /** @internal */
  readonly table = new RouteTable()
  /** @internal */
  readonly server: HttpServer
  /** Outside a request. Absolute URLs start with `server.url`, or else with the address listened on. */
  readonly urls: UrlHelper
  readonly #dispatcher: Dispatcher
  readonly #chains: ChainBuilder
  readonly #filters = new Map<string, Filter>()
  readonly #globalFilters: (string | Filter)[] = []
  readonly #groups: GroupOptions[] = []
  readonly #clashes: MyelinError[] = []
  #notFound: Omit<Declaration, 'pattern'> | undefined
  #isStrict = true
  #isCompiled = false

  /** @internal */
  constructor(readonly app: Application) {
    this.server = app.container.get(HttpServer)
    this.urls = new UrlHelper(this)
    this.#chains = new ChainBuilder(app.container, this.#filters)
    this.#dispatcher = new Dispatcher(app.container.get(Logger))
    Reflect.set(this.server.koa.context, ROUTER, this)
    this.server.use(this.#dispatcher.middleware, { stage: 'routes' })
  }

  /** In the order they were declared. */
  get routes(): Route[] {
    return this.table.declarations.map((declaration) => declaration.route)
  }

  get<Dto>(path: string, action: Action<Dto>, options?: ClosureOptions): this {
    return this.add('GET', path, action, options)
  }

  post<Dto>(path: string, action: Action<Dto>, options?: ClosureOptions): this {
    return this.add('POST', path, action, options)
  }

  put<Dto>(path: string, action: Action<Dto>, options?: ClosureOptions): this {
    return this.add('PUT', path, action, options)
  }

  patch<Dto>(path: string, action: Action<Dto>, options?: ClosureOptions): this {
    return this.add('PATCH', path, action, options)
  }

  delete<Dto>(path: string, action: Action<Dto>, options?: ClosureOptions): this {
    return this.add('DELETE', path, action, options)
  }

  /** A closure route for any method. */
  add<Dto>(method: string, path: string, action: Action<Dto>, options: ClosureOptions = {}): this {
    const given = typeof options === 'string' ? { filters: [options] } : options
    const origin = callerPlace(this.app.root)
    if (typeof action !== 'function') throw new MyelinError('E_ROUTE', `${origin}: the action must be a function.`)
    return this.declare({ ...given, method: method.toUpperCase(), path, origin }, { closure: action as Action })
  }

  /** Gives a prefix and filters to the routes that `declare` adds before it returns. */
  group(options: GroupOptions, declare: (router: this) => void): this {
    refuseUnknown(options, ['prefix', 'filters'], callerPlace(this.app.root))
    this.#groups.push(options)
    let result: unknown
    try {
      result = declare(this)
    } finally {
      this.#groups.pop()
    }
    if (result === this || !(result as Promise<unknown> | undefined)?.then) return this
    throw new MyelinError(
      'E_ROUTE',
      `${callerPlace(this.app.root)}: a group cannot be async; its filters would be lost.`,
    )
  }

  /** Adds the decorated routes of a class. `name` places its views, as `Admin/UserController` does. */
  controller(type: Newable, { name = type.name, origin = callerPlace(this.app.root) } = {}): this {
    const declareWithin = ([group, ...inner]: GroupOptions[]): unknown => {
      if (group) return this.group(group, () => declareWithin(inner))
      for (const { options, ...route } of routesOf(type)) {
        this.declare({ ...options, ...route, controller: name, origin }, { type, action: route.action })
      }
    }
    declareWithin(groupsOf(type))
    return this
  }

  /** Adds the routes that an @koa/router instance has now. It runs its own middleware, after `filters`. */
  mount(router: KoaRouter, { filters }: Pick<GroupOptions, 'filters'> = {}): this {
    const origin = callerPlace(this.app.root)
    const target = { middleware: router.routes() as Middleware }
    if (this.#groups.some((group) => group.prefix)) {
      throw new MyelinError('E_ROUTE', `${origin}: give a mounted router its own prefix, not a group's.`)
    }
    for (const { path, methods, name } of router.stack.filter((layer) => layer.methods.length)) {
      if (typeof path !== 'string') throw new MyelinError('E_ROUTE', `${origin}: ${path} is a regular expression.`)
      let unusedName = name ?? undefined
      for (const method of methods.filter((other) => other !== 'HEAD' || !methods.includes('GET'))) {
        for (const pattern of Pattern.variantsOf(path)) {
          this.declare({ method, path, name: unusedName, filters, origin }, target, pattern)
          unusedName = undefined
        }
      }
    }
    return this
  }

  /** Answers when nothing else does, with status 404. `request.params.route` is the path. */
  notFound(action: Action): this {
    const route = { method: 'GET', path: '/404', parameters: [], filters: [], origin: callerPlace(this.app.root) }
    this.#notFound = { route, target: { closure: action } }
    return this.#refresh()
  }

  /** Serves exactly the path `from` as if `to` had been asked for. */
  rewrite(from: string, to: string): this {
    this.#dispatcher.rewrite(from, to)
    return this
  }

  /** Names a filter, or replaces the one of that name. */
  registerFilter(name: string, filter: Filter): this {
    this.#filters.set(name, filter)
    return this.#refresh()
  }

  /** Runs a filter on every route, before the route's own. */
  addFilter(filter: string | Filter): this {
    this.#globalFilters.push(filter)
    return this.#refresh()
  }

  /** When off, the first of two routes with one path or name wins, and the boot goes on. */
  setStrictMode(isStrict: boolean): this {
    this.#isStrict = isStrict
    return this
  }

  /** @internal */
  declare(draft: Draft, target: RouteTarget, parsed?: Pattern): this {
    refuseUnknown(draft, DRAFT_KEYS, draft.origin)
    const pieces = [...this.#groups.map((group) => group.prefix ?? ''), draft.path]
    const path = `/${pieces.join('/')}`.replace(/\/{2,}/g, '/').replace(/(?<=.)\/$/, '')
    const filters = [...this.#groups, draft].flatMap((owner) => owner.filters ?? [])
    let pattern: Pattern
    try {
      pattern = parsed ?? Pattern.parse(path)
    } catch (cause) {
      const reason = messageOf(cause).split(';')[0]
      throw new MyelinError('E_ROUTE', `${draft.origin}: "${path}" is not a valid path: ${reason}.`, { cause })
    }
    const route = { ...draft, path, filters, parameters: pattern.parameters }
    this.#clashes.push(...this.table.add({ route, pattern, target }))
    return this.#refresh()
  }

  /** @internal Checks every route and composes its chain. It runs when all plugins have booted. */
  compile(): void {
    const errors: unknown[] = this.#clashes.splice(0).filter(() => this.#isStrict)
    for (const { name, filter } of this.app.container.getAll(NamedFilter).toReversed()) {
      if (!this.#filters.has(name)) this.#filters.set(name, filter)
    }
    const endpointOf = ({ route, target }: Omit<Declaration, 'pattern'>): Endpoint | undefined => {
      try {
        return { route, chain: this.#chains.build(route, target, this.#globalFilters) }
      } catch (error) {
        if (!errors.some((known) => messageOf(known) === messageOf(error))) errors.push(error)
      }
    }
    const index = new RouteIndex<Endpoint>()
    for (const declaration of this.table.declarations) {
      const endpoint = endpointOf(declaration)
      if (endpoint) index.add(declaration.route.method, declaration.pattern, endpoint)
    }
    const notFound = this.#notFound ?? this.table.declarations.find(({ route }) => route.path === '/404')
    this.#dispatcher.notFound = notFound && endpointOf(notFound)
    throwAll(errors)
    this.#dispatcher.index = index
    this.#isCompiled = true
  }

  /** @internal The start of absolute URLs. */
  origin(ctx?: Context): string {
    if (this.server.settings.url) return this.server.settings.url
    if (!ctx) return this.server.url
    if (/^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i.test(ctx.host)) return `${ctx.protocol}://${ctx.host}`
    throw new HttpError(400, 'The Host header is not a host name.')
  }

  /** A change after the boot takes effect at once. */
  #refresh(): this {
    if (this.#isCompiled) this.compile()
    return this
  }
}

/** A misspelt `filters` would leave a route unguarded. */
function refuseUnknown(options: object, known: string[], origin: string): void {
  const unknown = Object.keys(options).find((key) => !known.includes(key))
  if (unknown) throw new MyelinError('E_ROUTE', `${origin}: unknown option "${unknown}".${suggest(unknown, known)}`)
}
