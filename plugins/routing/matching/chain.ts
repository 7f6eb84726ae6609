import type { Container, Newable } from 'inversify'
import type { Context, Middleware } from 'koa'
import { MyelinError, Scope, resolverFor, suggest } from '../../../kernel/index.js'
import { compose, scopeOf } from '../../http/index.js'
import { hasBody } from '../body/body-kind.js'
import { assertMethodWasSeen } from './method-override.js'
import { Request } from '../request.js'
import { sendResult } from '../response.js'
import {
  type Action,
  type Filter,
  type MountGuard,
  RequestValidator,
  type Route,
  type RouteTarget,
  describeRoute,
} from '../route.js'

type ControllerInstance = Record<string, Action> & { setRequest?(request: Request): void }

/**
 * Composes, once, all that runs for a route: filters, body parsing, validation, the action and its
 * response.
 */
export class ChainBuilder {
  globalFilters: Filter[] = []
  readonly #actions = new Map<Newable, string[]>()
  readonly #resolvers = new Map<Newable, () => unknown>()

  constructor(
    private readonly container: Container,
    private readonly filters: Map<string, Filter>,
  ) {}

  /** Without `readsInput` the body stays unread, as befits a request that no route wanted. */
  build(route: Route, target: RouteTarget, readsInput: boolean): Middleware {
    const lookUpAll = (filters: Route['filters']) =>
      filters.map((filter) => this.lookUp(filter, `${route.origin}: ${describeRoute(route)}`))
    const own = new Set([...this.globalFilters, ...lookUpAll(route.filters)])
    const filters = [...own].map((filter) => this.#middlewareOf(filter))
    if ('guards' in target) {
      const guards = target.guards.map((guard) => ({ ...guard, filters: lookUpAll(guard.filters) }))
      filters.push(...this.#overlapSteps(guards, own))
    }
    const last =
      'middleware' in target
        ? target.middleware
        : this.#actionStep(route, this.#actionOf(route, target), readsInput)
    return filters.length ? compose([...filters, last]) : last
  }

  /** `user` says who wants the filter, and where. */
  lookUp(filter: string | Filter, user: string): Filter {
    const found = typeof filter === 'string' ? this.filters.get(filter) : filter
    if (typeof found === 'function') return found
    const hint =
      suggest(String(filter), this.filters.keys()) ||
      ' Register it, or turn on the plugin that provides it.'
    throw new MyelinError('E_UNKNOWN_FILTER', `${user} uses filter "${filter}".${hint}`)
  }

  /**
   * A mounted router runs each of its routes that matches, so a request for `/users/me` can reach
   * the handler of `/users/:id`. It then has to pass the filters of both.
   */
  #overlapSteps(guards: MountGuard[], own: Set<Filter>): Middleware[] {
    const others = new Set(guards.flatMap(({ filters }) => filters as Filter[]))
    return [...others]
      .filter((filter) => !own.has(filter))
      .map((filter): Middleware => {
        const middleware = this.#middlewareOf(filter)
        const users = guards.filter(({ filters }) => filters.includes(filter))
        return (ctx, next) =>
          users.some((guard) => guard.matches(ctx)) ? middleware(ctx, next) : next()
      })
  }

  #middlewareOf(filter: Filter): Middleware {
    if (!/^class\b/.test(String(filter)) && !filter.prototype?.handle) return filter as Middleware
    const resolve = this.#resolverOf(filter as Exclude<Filter, Middleware>)
    const resolveChecked = () => {
      const instance = resolve()
      if (typeof instance.handle === 'function') return instance
      const fault = `the filter class ${filter.name} has no handle(ctx, next) method.`
      throw new MyelinError('E_UNKNOWN_FILTER', fault)
    }
    // `handle` may be a field, which only an instance has.
    if (typeof filter.prototype.handle !== 'function') tryOutsideRequest(resolveChecked)
    return (ctx, next) => inScopeOf(ctx, resolveChecked).handle(ctx, next)
  }

  #actionOf(route: Route, target: Exclude<RouteTarget, { middleware: unknown }>): Action {
    if ('closure' in target) return target.closure
    const { type, action } = target
    const actions = this.#actions.get(type) ?? actionsOf(type)
    this.#actions.set(type, actions)
    if (!actions.includes(action)) {
      const fault = `${route.controller} has no method "${action}".${suggest(action, actions)}`
      throw new MyelinError(
        'E_UNKNOWN_ACTION',
        `${route.origin}: ${describeRoute(route)}: ${fault}`,
      )
    }
    const resolve = this.#resolverOf(type as Newable<ControllerInstance>)
    return (request) => {
      const controller = inScopeOf(request.ctx, resolve)
      controller.setRequest?.(request)
      return controller[action](request)
    }
  }

  #actionStep(route: Route, action: Action, readsInput: boolean): Middleware {
    const validate =
      readsInput && route.request !== undefined && this.#validator(route).compile(route)
    const parsesBody = readsInput && route.body !== false
    const act = (request: Request) => {
      const result = action(request)
      if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function')
        return sendResult(request, result)
      return Promise.resolve(result).then((value) => sendResult(request, value))
    }
    const readAndAct = async (request: Request) => {
      if (parsesBody && hasBody(request.ctx.req)) {
        await request.readBody()
        assertMethodWasSeen(request)
      }
      if (validate) request.dto = await validate(request)
      return act(request)
    }
    return (ctx) =>
      (validate || (parsesBody && hasBody(ctx.req)) ? readAndAct : act)(Request.of(ctx))
  }

  #validator(route: Route): RequestValidator {
    const validator = this.container.getAll(RequestValidator).at(-1)
    if (validator) return validator
    const fault = `${describeRoute(route)} has a "request" option, but nothing validates it. Turn on the dto plugin.`
    throw new MyelinError('E_ROUTE', `${route.origin}: ${fault}`)
  }

  #resolverOf<T>(type: Newable<T>): () => T {
    if (!this.#resolvers.has(type)) this.#resolvers.set(type, resolverFor(this.container, type))
    return this.#resolvers.get(type) as () => T
  }
}

/** Middleware that calls `next()` from a callback may have left the request's scope. */
function inScopeOf<T>(ctx: Context, resolve: () => T): T {
  const scope = scopeOf(ctx)
  return Scope.current === scope ? resolve() : scope.enter(resolve)
}

/** A class that needs a request cannot be built yet, and is checked when one comes. */
function tryOutsideRequest(resolve: () => unknown): void {
  try {
    resolve()
  } catch (error) {
    if ((error as MyelinError).code !== 'E_NO_SCOPE') throw error
  }
}

function actionsOf(type: Newable): string[] {
  const names: string[] = []
  for (
    let owner = type.prototype;
    Object.getPrototypeOf(owner);
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value === 'function' && name !== 'constructor') names.push(name)
    }
  }
  return names
}
