import type { Context } from 'koa'
import {
  type Application,
  MyelinError,
  type Scope,
  ScopeKey,
  providedBy,
} from '../../kernel/index.js'
import { contextOf, scopeOf } from '../http/index.js'
import type { UploadedFile } from './body/multipart/upload-folder.js'
import { RequestBody } from './body/request-body.js'
import { type Fields, parseFields } from './body/text/fields.js'
import { isForm } from './body/body-kind.js'
import type { Route } from './route.js'
import type { Router } from './router.js'
import type { UrlHelper } from './url-helper.js'

/** Set once on Koa's prototype of contexts, so that each of them finds its application's router. */
export const ROUTER = Symbol('router')
const REQUEST = new ScopeKey<Request>()

/** What an action gets. `Dto` is the type of the validated input. */
@providedBy('routing')
export class Request<Dto = unknown> {
  /** The path's parameters, decoded. */
  params: Record<string, string> = {}
  /** Undefined until a route has matched. */
  route: Route | undefined
  /** The validated input, on a route with the `request` option. */
  dto!: Dto
  #query: Fields | undefined
  #body: RequestBody | undefined
  #signal: AbortSignal | undefined
  #urls: UrlHelper | undefined

  /** @internal */
  constructor(readonly ctx: Context) {}

  /** The Request of a Koa context, for use in middleware and filters. */
  static of(ctx: Context): Request {
    const scope = scopeOf(ctx)
    return REQUEST.get(scope) ?? REQUEST.set(scope, new Request(ctx))
  }

  get app(): Application {
    return this.#router.app
  }

  /** `a[b]=1&c[]=2` gives `{ a: { b: '1' }, c: ['2'] }`. */
  get query(): Fields {
    return (this.#query ??= parseFields(
      this.ctx.querystring,
      'query',
      this.#router.server.settings,
    ))
  }

  /** JSON data, the fields of a form, or text. In a filter, await `readBody()` first. */
  get body(): unknown {
    return this.#body?.parsed?.value
  }

  /** Uploads by field name. Their temporary files are removed when the request ends. */
  get files(): Record<string, UploadedFile[] | undefined> {
    return this.#body?.parsed?.files ?? {}
  }

  /** The client's address, read through trusted proxies. */
  get ip(): string {
    return this.ctx.ip
  }

  /**
   * Fires when the client leaves before its answer (`E_CLIENT_LEFT`), or the server drains
   * (`E_DRAINING`).
   */
  get signal(): AbortSignal {
    return this.#signal ?? this.#router.server.signalOf(this.ctx)
  }

  /** A filter may put another in its place, such as one that adds a deadline. */
  set signal(signal: AbortSignal) {
    this.#signal = signal
  }

  /** Absolute URLs start with `server.url`, or else with this request's host. */
  get urls(): UrlHelper {
    return (this.#urls ??= this.#router.urlsFor(this.ctx))
  }

  getDto(): Dto {
    return this.dto
  }

  getRouteParameter(name: string): string | undefined {
    return Object.hasOwn(this.params, name) ? this.params[name] : undefined
  }

  /**
   * Parses the body, once, and gives it. Routes do this by themselves after their filters, unless
   * `body` is false.
   */
  readBody(): Promise<unknown> {
    if (this.route?.body === false) return Promise.resolve(undefined)
    return this.bodyState.read(this.route?.bodyLimit)
  }

  /**
   * Gives a field of a form, such as a token, and leaves it out of `body`. The bytes stay in
   * `ctx.req` for a later parser, unless the field comes after the files of an upload.
   */
  async takeField(name: string): Promise<unknown> {
    if (this.route?.body === false || !isForm(this.ctx.req)) return undefined
    return this.bodyState.take(name, this.route?.bodyLimit)
  }

  /** @internal */
  get bodyState(): RequestBody {
    return (this.#body ??= new RequestBody(this.ctx, this.#router.bodies))
  }

  get #router(): Router {
    return (this.ctx as Context & { [ROUTER]: Router })[ROUTER]
  }
}

/** What the container gives for `Request`. */
export function requestOfScope(scope: Scope): Request {
  const ctx = contextOf(scope)
  if (ctx) return Request.of(ctx)
  const fault = `Request was asked for outside a request, in a scope of the kind "${scope.kind}".`
  throw new MyelinError('E_NO_SCOPE', `${fault} Pass this code the values that it needs.`)
}
