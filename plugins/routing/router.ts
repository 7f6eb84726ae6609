import { METHODS } from 'node:http'
import type { Newable } from 'inversify'
import type { Context } from 'koa'
import { type Application, MyelinError, providedBy } from '../../kernel/index.js'
import { HttpError, HttpServer } from '../http/index.js'
import { Logger } from '../logging/index.js'
import { BodyParser } from './body/body-parser.js'
import { BodyReader } from './body/body-reader.js'
import { checkBasePath } from './declaring/base-path-check.js'
import { callerPlace } from './declaring/caller-place.js'
import { type Draft, type Owner, completeRoute } from './declaring/declaration.js'
import { groupsOf, routesOf } from './declaring/decorators.js'
import type { KoaRouter } from './declaring/koa-router-internals.js'
import { readMount } from './declaring/mount.js'
import { GROUP_OPTIONS, ROUTE_OPTIONS, checkOptions } from './declaring/option-check.js'
import { RouteMetaSchema } from './declaring/route-meta.js'
import { Dispatcher } from './matching/dispatcher.js'
import { PLAIN_PATH, type Pattern, invalidPath } from './matching/pattern.js'
import { RouteCompiler } from './matching/route-compiler.js'
import { RouteTable } from './matching/route-table.js'
import { ROUTER } from './request.js'
import type {
  Action,
  Filter,
  GroupOptions,
  MountOptions,
  Route,
  RouteOptions,
  RouteTarget,
} from './route.js'
import { UrlHelper } from './url-helper.js'

/** A string is the name of one filter. */
type ClosureOptions = RouteOptions | string

/** The one table of routes, whether they come from closures, decorators or YAML. */
@providedBy('routing')
export class Router {
  /** @internal */
  readonly table = new RouteTable()
  /** @internal */
  readonly server: HttpServer
  /** @internal */
  readonly bodies: BodyReader
  /** @internal What `UrlHelper` is bound to, unless it is rebound. */
  readonly defaultUrls: UrlHelper
  readonly #dispatcher: Dispatcher
  readonly #compiler: RouteCompiler
  readonly #groups: GroupOptions[] = []
  #urls: UrlHelper

  /** @internal */
  constructor(readonly app: Application) {
    const { container } = app
    this.server = container.get(HttpServer)
    this.bodies = new BodyReader(this.server, container.get(BodyParser))
    this.#urls = this.defaultUrls = new UrlHelper(this)
    this.#dispatcher = new Dispatcher(container.get(Logger), this.bodies)
    this.#compiler = new RouteCompiler(container, this.table, this.#dispatcher)
    Reflect.set(this.server.koa.context, ROUTER, this)
    this.server.use(this.#dispatcher.middleware, { stage: 'routes' })
  }

  /**
   * Outside a request. Absolute URLs start with `server.url`, or else with the address listened on.
   */
  get urls(): UrlHelper {
    return this.#urls
  }

  /** In the order they were declared. */
  get routes(): readonly Route[] {
    return this.table.routes
  }

  /** Those that run on every route, before its own. */
  get globalFilters(): readonly (string | Filter)[] {
    return this.#compiler.globalFilters.map(({ filter }) => filter)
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

  /**
   * Adds the decorated routes of a class. `name` places its views, as `Admin/UserController` does.
   */
  controller(type: Newable, { name = type.name, origin = callerPlace(this.app.root) } = {}): this {
    return this.declareController(type, name, origin)
  }

  /**
   * Adds the routes that an @koa/router instance has now. It runs its own middleware, after
   * `filters`.
   */
  mount(router: KoaRouter, options: MountOptions = {}): this {
    const origin = callerPlace(this.app.root)
    if (this.#groups.some((group) => group.prefix)) {
      throw new MyelinError(
        'E_ROUTE',
        `${origin}: give a mounted router its own prefix, not a group's.`,
      )
    }
    const { routes, target } = readMount(router, options, origin)
    for (const { draft, pattern } of routes) this.declare(draft, target, { pattern })
    return this
  }

  /** Answers when nothing else does, with status 404. `request.params.route` is the path. */
  notFound(action: Action): this {
    this.#compiler.setNotFound(action, callerPlace(this.app.root))
    return this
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
    this.#compiler.nameFilter(name, filter)
    return this
  }

  /**
   * Runs a filter on every route, before the route's own. With `first`, it goes before the global
   * ones so far too.
   */
  addFilter(filter: string | Filter, { first = false } = {}): this {
    return this.declareGlobalFilter(filter, callerPlace(this.app.root), first)
  }

  /** When off, the first of two routes with one path or name wins, and the boot goes on. */
  setStrictMode(isStrict: boolean): this {
    this.#compiler.isStrict = isStrict
    return this
  }

  /** @internal */
  declareGlobalFilter(filter: string | Filter, origin: string, isFirst = false): this {
    this.#compiler.addGlobalFilter({ filter, origin }, isFirst)
    return this
  }

  /** @internal */
  declareController(type: Newable, name: string, origin: string, owner?: Owner): this {
    const declareWithin = ([group, ...inner]: GroupOptions[]): unknown => {
      if (group) return this.group(group, () => declareWithin(inner))
      for (const { options, ...route } of routesOf(type)) {
        checkOptions(options, ROUTE_OPTIONS, `${origin}: ${name}@${route.action}`)
        const draft = { ...options, ...route, controller: name, origin }
        this.declare(draft, { type, action: route.action }, { owner })
      }
    }
    for (const group of groupsOf(type)) checkOptions(group, GROUP_OPTIONS, `${origin}: ${name}`)
    declareWithin(groupsOf(type))
    return this
  }

  /** @internal */
  declare(
    draft: Draft,
    target: RouteTarget,
    known: { pattern?: Pattern; owner?: Owner } = {},
  ): this {
    const metaSchemas = () => this.app.container.getAll(RouteMetaSchema)
    const completed = completeRoute(draft, this.#groups, metaSchemas, known.pattern)
    this.#compiler.add({ ...completed, target, owner: known.owner })
    return this
  }

  /** @internal Checks every route and composes its chain. It runs when all plugins have booted. */
  compile(): void {
    this.#compiler.compile()
    checkBasePath(this.server, this.routes, this.app.container.get(Logger))
  }

  /** @internal */
  useUrls(urls: UrlHelper): void {
    this.#urls = urls
  }

  /** @internal A helper that was rebound is used as it is, and decides the host by itself. */
  urlsFor(ctx: Context): UrlHelper {
    if (this.#urls !== this.defaultUrls) return this.#urls
    return new UrlHelper(this, () => this.origin(ctx))
  }

  /** @internal The start of absolute URLs. */
  origin(ctx?: Context): string {
    if (this.server.settings.url) return this.server.settings.url
    if (!ctx) return this.server.url
    if (/^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i.test(ctx.host)) return `${ctx.protocol}://${ctx.host}`
    throw new HttpError(400, 'The Host header is not a host name.')
  }
}
