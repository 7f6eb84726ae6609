import type { Context } from 'koa'
import type { Application } from '../../kernel/index.js'
import { type Fields, parseFields } from './body/text/fields.js'
import type { Body } from './body/body-kind.js'
import { readCountedBody } from './body/memory.js'
import type { UploadedFile } from './body/multipart/upload.js'
import type { Route } from './route.js'
import type { Router } from './router.js'
import { UrlHelper } from './url-helper.js'

export const ROUTER = Symbol('router')
const REQUEST = Symbol('request')
type Carrier = Context & { [ROUTER]: Router; [REQUEST]?: Request }

/** What an action gets. `Dto` is the type of the validated input. */
export class Request<Dto = unknown> {
  /** The path's parameters, decoded. */
  params: Record<string, string> = {}
  /** Undefined until a route has matched. */
  route: Route | undefined
  /** The validated input, on a route with the `request` option. */
  dto!: Dto
  #query: Fields | undefined
  #body: Body | undefined
  #reading: Promise<unknown> | undefined
  #signal: AbortSignal | undefined
  #urls: UrlHelper | undefined

  private constructor(readonly ctx: Context) {}

  /** The Request of a Koa context, for use in middleware and filters. */
  static of(ctx: Context): Request {
    return ((ctx as Carrier)[REQUEST] ??= new Request(ctx))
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
    return this.#body?.value
  }

  /** Uploads by field name. Their temporary files are removed when the request ends. */
  get files(): Record<string, UploadedFile[] | undefined> {
    return this.#body?.files ?? {}
  }

  /** The client's address, read through trusted proxies. */
  get ip(): string {
    return this.ctx.ip
  }

  /** Fires when the client leaves before its answer (`E_CLIENT_LEFT`), or the server drains (`E_DRAINING`). */
  get signal(): AbortSignal {
    return this.#signal ?? this.#router.server.signalOf(this.ctx)
  }

  /** A filter may put another in its place, such as one that adds a deadline. */
  set signal(signal: AbortSignal) {
    this.#signal = signal
  }

  /** Absolute URLs start with `server.url`, or else with this request's host. */
  get urls(): UrlHelper {
    return (this.#urls ??= new UrlHelper(this.#router, () => this.#router.origin(this.ctx)))
  }

  getDto(): Dto {
    return this.dto
  }

  getRouteParameter(name: string): string | undefined {
    return Object.hasOwn(this.params, name) ? this.params[name] : undefined
  }

  /** Parses the body, once, and gives it. Routes do this by themselves after their filters, unless `body` is false. */
  readBody(): Promise<unknown> {
    if (this.route?.body === false) return Promise.resolve(undefined)
    return (this.#reading ??= readCountedBody(this.ctx, this.#router.server).then(
      (body) => (this.#body = body).value,
    ))
  }

  get #router(): Router {
    return (this.ctx as Carrier)[ROUTER]
  }
}
