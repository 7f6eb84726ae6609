import type { Context, Middleware, Next } from 'koa'
import { HttpError } from '../../http/index.js'
import type { Logger } from '../../logging/index.js'
import { bodyKind, isForm } from '../body/body-kind.js'
import type { BodyReader } from '../body/body-reader.js'
import { OVERRIDABLE, requestedMethod } from './method-override.js'
import { encodePath, upperCaseEscapes } from './pattern.js'
import { Request } from '../request.js'
import type { RouteIndex } from './route-index.js'
import type { Route } from '../route.js'

export interface Endpoint {
  route: Route
  chain: Middleware
}

/** The router's part of each request: rewrite, match, run the route's chain. */
export class Dispatcher {
  index!: RouteIndex<Endpoint>
  notFound: Endpoint | undefined
  readonly #rewrites = new Map<string, string>()

  constructor(
    private readonly logger: Logger,
    private readonly bodies: BodyReader,
  ) {}

  rewrite(from: string, to: string): void {
    this.#rewrites.set(encodePath(from), encodePath(to))
  }

  readonly middleware: Middleware = (ctx, next) => {
    const path = this.#pathOf(ctx)
    return ctx.request.method === 'POST' && isForm(ctx.req)
      ? this.#dispatchForm(ctx, path, next)
      : this.#dispatch(ctx, path, next)
  }

  #pathOf(ctx: Context): string {
    let { path } = ctx.request
    if (path.includes('%')) {
      decode(path)
      path = upperCaseEscapes(path)
    }
    const rewritten = this.#rewrites.size ? this.#rewrites.get(path) : undefined
    if (rewritten === undefined) return path
    this.logger.debug(`Rewrote ${path} to ${rewritten}`)
    return (ctx.path = rewritten)
  }

  async #dispatchForm(ctx: Context, path: string, next: Next): Promise<void> {
    const routeFor = (method: string) => this.index.find(method, path, [])?.route
    if (OVERRIDABLE.some(routeFor) && routeFor('POST')?.body !== false) {
      const candidates = ['POST', ...OVERRIDABLE].flatMap((method) => routeFor(method) ?? [])
      const limitBytes = this.bodies.largestLimit(candidates.map((route) => route.bodyLimit))
      ctx.method = await requestedMethod(Request.of(ctx), limitBytes)
      const route = routeFor(ctx.method)
      if (route?.body === false) {
        throw new HttpError(
          400,
          `This path takes ${ctx.method} with a body as it is, so _method cannot ask for that.`,
        )
      }
      if (limitBytes !== undefined && bodyKind(ctx.req) === 'form')
        this.bodies.assertFits(ctx, route?.bodyLimit)
    }
    await this.#dispatch(ctx, path, next)
  }

  #dispatch(ctx: Context, path: string, next: Next): unknown {
    const values: string[] = []
    const endpoint = this.index.find(ctx.request.method, path, values)
    if (!endpoint) return this.#miss(ctx, path, next)
    const { route, chain } = endpoint
    const request = Request.of(ctx)
    const params = route.extra ? Object.assign(request.params, route.extra) : request.params
    for (let at = 0; at < values.length; at++) params[route.parameters[at]] = decode(values[at])
    request.route = route
    ctx.params = params
    return chain(ctx, next)
  }

  async #miss(ctx: Context, path: string, next: Next): Promise<void> {
    await next()
    if (ctx.status !== 404 || ctx.body != null || ctx.respond === false) return
    const methods = this.index.methodsFor(path)
    if (methods.length) {
      ctx.set('Allow', [...new Set([...methods, 'OPTIONS'])].sort().join(', '))
      ctx.status = ctx.method === 'OPTIONS' ? 204 : 405
    } else if (this.notFound) {
      Object.assign(Request.of(ctx), {
        route: this.notFound.route,
        params: { ...this.notFound.route.extra, route: decode(path) },
      })
      ctx.status = 404
      await this.notFound.chain(ctx, async () => {})
      if ((ctx.status as number) === 200) ctx.status = 404
    }
  }
}

function decode(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text
  } catch (cause) {
    throw new HttpError(400, 'The path has a broken percent-encoding.', { cause })
  }
}
