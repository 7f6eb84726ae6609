import { METHODS } from 'node:http'
import type { Newable } from 'inversify'
import type { Context, Middleware } from 'koa'
import {
  type Application,
  MyelinError,
  type YamlNode,
  messageOf,
  throwAll,
} from '../../kernel/index.js'
import { HttpError, HttpServer } from '../http/index.js'
import { Logger } from '../logging/index.js'
import { checkBasePath } from './declaring/base-path-check.js'
import { callerPlace } from './declaring/caller-place.js'
import { ChainBuilder } from './matching/chain.js'
import { groupsOf, routesOf } from './declaring/decorators.js'
import { Dispatcher, type Endpoint } from './matching/dispatcher.js'
import { type KoaRouter, adoptRoutes } from './declaring/koa-router-internals.js'
import { GROUP_OPTIONS, ROUTE_OPTIONS, checkOptions } from './declaring/option-check.js'
import { PLAIN_PATH, Pattern, invalidPath } from './matching/pattern.js'
import { ROUTER } from './request.js'
import { RouteIndex } from './matching/route-index.js'
import { type RouteMeta, RouteMetaSchema, readMeta } from './declaring/route-meta.js'
import { type Declaration, RouteTable } from './matching/route-table.js'
import { type Action, type Filter, type GroupOptions, NamedFilter } from './route.js'
import type { Route, RouteOptions, RouteTarget } from './route.js'
import { UrlHelper } from './url-helper.js'

type Draft = Omit<RouteOptions, 'meta'> &
  Pick<Route, 'method' | 'path' | 'origin' | 'controller' | 'action'> & {
    meta?: RouteMeta | YamlNode
  }
/** A string is the name of one filter. */
type ClosureOptions = RouteOptions | string

const NOT_FOUND_PATH = '/404'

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
  readonly #globalFilters: { filter: string | Filter; origin: string }[] = []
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
  get routes(): readonly Route[] {
    return this.table.routes
  }

  /** Those that run on every route, before its own. */
  get globalFilters(): readonly (string | Filter)[] {
    return this.#globalFilters.map(({ filter }) => filter)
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
    if (typeof action !== 'function')
      throw new MyelinError('E_ROUTE', `${origin}: the action must be a function.`)
    if (!METHODS.includes(method.toUpperCase())) {
      throw new MyelinError('E_ROUTE', `${origin}: "${method}" is not an HTTP method.`)
    }
    checkOptions(given, ROUTE_OPTIONS, origin)
    return this.declare(
      { ...given, method: method.toUpperCase(), path, origin },
      { closure: action as Action },
    )
  }

  /** Gives a prefix and filters to the routes that `declare` adds before it returns. */
  group(options: GroupOptions, declare: (router: this) => void): this {
    checkOptions(options, GROUP_OPTIONS, callerPlace(this.app.root))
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
        checkOptions(options, ROUTE_OPTIONS, `${origin}: ${name}@${route.action}`)
        this.declare(
          { ...options, ...route, controller: name, origin },
          { type, action: route.action },
        )
      }
    }
    for (const group of groupsOf(type)) checkOptions(group, GROUP_OPTIONS, `${origin}: ${name}`)
    declareWithin(groupsOf(type))
    return this
  }

  /** Adds the routes that an @koa/router instance has now. It runs its own middleware, after `filters`. */
  mount(router: KoaRouter, options: Pick<GroupOptions, 'filters'> = {}): this {
    const origin = callerPlace(this.app.root)
    checkOptions(options, ['filters'], origin)
    const target = { middleware: router.routes() as Middleware }
    if (this.#groups.some((group) => group.prefix)) {
      throw new MyelinError(
        'E_ROUTE',
        `${origin}: give a mounted router its own prefix, not a group's.`,
      )
    }
    for (const { pattern, ...route } of adoptRoutes(router, origin)) {
      this.declare({ ...route, ...options, origin }, target, pattern)
    }
    return this
  }

  /** Answers when nothing else does, with status 404. `request.params.route` is the path. */
  notFound(action: Action): this {
    const route = {
      method: 'GET',
      path: NOT_FOUND_PATH,
      template: NOT_FOUND_PATH,
      parameters: [],
      filters: [],
      origin: callerPlace(this.app.root),
    }
    this.#notFound = { route, target: { closure: action } }
    return this.#refresh()
  }

  /** Serves exactly the path `from` as if `to` had been asked for. */
  rewrite(from: string, to: string): this {
    const faulty = [from, to].find((path) => !PLAIN_PATH.test(path))
    if (faulty !== undefined)
      throw invalidPath(faulty, callerPlace(this.app.root), 'start with / and leave out the query')
    this.#dispatcher.rewrite(from, to)
    return this
  }

  /** Names a filter, or replaces the one of that name. */
  registerFilter(name: string, filter: Filter): this {
    if (typeof filter !== 'function') {
      const fault = `filter "${name}" must be Koa middleware, or a class with handle(ctx, next).`
      throw new MyelinError('E_ROUTE', `${callerPlace(this.app.root)}: ${fault}`)
    }
    this.#filters.set(name, filter)
    return this.#refresh()
  }

  /** Runs a filter on every route, before the route's own. With `first`, it goes before the global ones so far too. */
  addFilter(filter: string | Filter, { first = false } = {}): this {
    return this.declareGlobalFilter(filter, callerPlace(this.app.root), first)
  }

  /** When off, the first of two routes with one path or name wins, and the boot goes on. */
  setStrictMode(isStrict: boolean): this {
    this.#isStrict = isStrict
    return this
  }

  /** @internal */
  declareGlobalFilter(filter: string | Filter, origin: string, isFirst = false): this {
    if (this.#isCompiled) this.#chains.lookUp(filter, `${origin}: every route`)
    if (isFirst) this.#globalFilters.unshift({ filter, origin })
    else this.#globalFilters.push({ filter, origin })
    return this.#refresh()
  }

  /** @internal */
  declare(draft: Draft, target: RouteTarget, parsed?: Pattern): this {
    if (typeof draft.path !== 'string')
      throw invalidPath(draft.path, draft.origin, 'it must be a string')
    const pieces = [...this.#groups.map((group) => group.prefix ?? ''), draft.path]
    const path = `/${pieces.join('/')}`.replace(/\/{2,}/g, '/').replace(/(?<=.)\/$/, '')
    const filters = [...this.#groups, draft].flatMap((owner) => owner.filters ?? [])
    let pattern: Pattern
    try {
      pattern = parsed ?? Pattern.parse(path)
    } catch (cause) {
      throw invalidPath(path, draft.origin, cause)
    }
    const { parameters, template } = pattern
    const meta =
      draft.meta && readMeta(draft.meta, draft.origin, this.app.container.getAll(RouteMetaSchema))
    const declaration = {
      route: { ...draft, path, template, filters, parameters, meta },
      pattern,
      target,
    }
    const clashes = this.table.clashesWith(declaration)
    if (!this.#isCompiled) {
      this.#clashes.push(...clashes)
      this.table.add(declaration)
      return this
    }
    // After the boot a route is checked first, so that a refused one leaves no trace.
    if (this.#isStrict) throwAll(clashes)
    this.#dispatcher.index.add(draft.method, pattern, this.#endpointOf(declaration))
    this.table.add(declaration)
    return path === NOT_FOUND_PATH ? this.#refresh() : this
  }

  /** @internal Checks every route and composes its chain. It runs when all plugins have booted. */
  compile(): void {
    const errors: unknown[] = this.#clashes.splice(0).filter(() => this.#isStrict)
    const attempt = <T>(step: () => T): T | undefined => {
      try {
        return step()
      } catch (error) {
        if (!errors.some((known) => messageOf(known) === messageOf(error))) errors.push(error)
      }
    }
    for (const { name, filter } of this.app.container.getAll(NamedFilter).toReversed()) {
      if (!this.#filters.has(name)) this.#filters.set(name, filter)
    }
    this.#chains.globalFilters = this.#globalFilters.flatMap(
      ({ filter, origin }) =>
        attempt(() => this.#chains.lookUp(filter, `${origin}: every route`)) ?? [],
    )
    const index = new RouteIndex<Endpoint>()
    for (const declaration of this.table.declarations) {
      attempt(() =>
        index.add(declaration.route.method, declaration.pattern, this.#endpointOf(declaration)),
      )
    }
    const fallback = this.#notFound ?? this.table.declarations.find(isNotFoundPage)
    const notFound = fallback && attempt(() => this.#endpointOf(fallback, { readsInput: false }))
    throwAll(errors)
    Object.assign(this.#dispatcher, { index, notFound })
    if (!this.#isCompiled) checkBasePath(this.server, this.routes, this.app.container.get(Logger))
    this.#isCompiled = true
  }

  /** @internal The start of absolute URLs. */
  origin(ctx?: Context): string {
    if (this.server.settings.url) return this.server.settings.url
    if (!ctx) return this.server.url
    if (/^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i.test(ctx.host)) return `${ctx.protocol}://${ctx.host}`
    throw new HttpError(400, 'The Host header is not a host name.')
  }

  #endpointOf(
    { route, target }: Omit<Declaration, 'pattern'>,
    { readsInput = true } = {},
  ): Endpoint {
    return { route, chain: this.#chains.build(route, target, readsInput) }
  }

  /** A change after the boot takes effect at once. */
  #refresh(): this {
    if (this.#isCompiled) this.compile()
    return this
  }
}

function isNotFoundPage({ route, target }: Declaration): boolean {
  return route.method === 'GET' && route.path === NOT_FOUND_PATH && !('middleware' in target)
}
