import type { IncomingMessage, RequestListener, Server, ServerResponse } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import type Koa from 'koa'
import {
  type Application,
  MyelinError,
  providedBy,
  token,
  withTimeLimit,
} from '../../kernel/index.js'
import { LogContext, Logger } from '../logging/index.js'
import { AddressList } from './proxies/address-list.js'
import { AfterResponse } from './middleware/after-response.js'
import { addBase, basePathOf, redirectThrough, stripBase } from './proxies/base-path.js'
import { trustProxies } from './proxies/client-address.js'
import { Listener } from './connections/listener.js'
import { ErrorHandler } from './errors/error-handler.js'
import { ErrorPage } from './errors/error-page.js'
import { ErrorResponder } from './errors/error-responder.js'
import { isStatusSet } from './koa-internals.js'
import { Admission } from './load/admission.js'
import { protect } from './load/current-request.js'
import { RequestSignals } from './load/request-signals.js'
import { Pipeline, type Stage } from './middleware/pipeline.js'
import { linkContexts, scopeOf } from './request-scope.js'
import { EventStreams } from './responses/event-streams.js'
import { defineBody } from './responses/response-body.js'
import { sendResponse } from './responses/send-response.js'
import type { ServerSettings } from './settings.js'

const CLIENT_LEFT = /^(ECONNRESET|EPIPE|ERR_STREAM_PREMATURE_CLOSE|ERR_HTTP_REQUEST_TIMEOUT|HPE_)/

/** The server that the plugin starts and stops, whatever is bound as `HttpServer`. */
export const BuiltInServer = token<HttpServer>('BuiltInServer')

/** The application's Koa instance, its middleware and its socket. */
@providedBy('http')
export class HttpServer {
  /** The path of `server.url`, such as `/blog`, or else empty. */
  basePath: string
  readonly #logger: Logger
  readonly #logContext: LogContext
  readonly #pipeline: Pipeline
  readonly #admission: Admission
  readonly #eventStreams: EventStreams
  readonly #afterResponse: AfterResponse
  readonly #signals: RequestSignals
  readonly #listener: Listener
  #inFlight = 0
  #isDraining = false

  /** @internal */
  constructor(
    app: Application,
    readonly settings: Readonly<ServerSettings>,
    readonly koa: Koa,
  ) {
    this.#logger = app.container.get(Logger)
    this.#logContext = app.container.get(LogContext)
    this.#admission = new Admission(settings, this.#logger, this.#begin)
    this.#eventStreams = new EventStreams(settings.max_streams)
    this.#afterResponse = new AfterResponse(this.#admission, this.#logger)
    this.#pipeline = pipelineOf(app, this.#logger, this.#eventStreams)
    this.#listener = new Listener(
      settings,
      (request, response) => this.#arrive(request, response, true),
      () => this.#admission.noteConnection(),
    )
    this.#signals = new RequestSignals(koa)
    trustProxies(koa, new AddressList(settings.trusted_proxies))
    linkContexts(koa, app)
    defineBody(koa)
    this.basePath = basePathOf(settings.url)
    if (this.basePath) redirectThrough(koa, (url) => this.pathTo(url))
    koa.on('error', (err: NodeJS.ErrnoException, ctx?: Koa.Context) => {
      const level = CLIENT_LEFT.test(err.code ?? '') ? 'debug' : 'error'
      this.#logger[level]({ err, requestId: ctx?.requestId }, 'A response could not be sent')
    })
    koa.callback = () => async (request, response) =>
      this.handle(request as IncomingMessage, response as ServerResponse)
    // Libraries that install themselves with app.use() then take their place like any other
    // middleware.
    koa.use = ((middleware: Koa.Middleware) => this.use(middleware).koa) as Koa['use']
  }

  /** Where this process listens, once started. */
  get url(): string {
    const { url } = this.#listener
    if (url) return url
    throw new MyelinError('E_NOT_STARTED', 'the server is not listening. Await app.start().')
  }

  /**
   * Node's server, for socket.io, ws and the like. Attach them in `boot`, and close them in `stop`.
   * Once the application has started, only its shutdown closes this server.
   */
  get nodeServer(): Server {
    return this.#listener.server
  }

  /** True from the moment that a shutdown begins. */
  get isDraining(): boolean {
    return this.#isDraining
  }

  /** The context of the request that the calling code runs for, however deep the call. */
  get currentContext(): Koa.Context | undefined {
    const { source } = this.#logContext
    return source && 'app' in source && source.app === this.koa
      ? (source as Koa.Context)
      : undefined
  }

  /**
   * Fires when the client leaves before its answer (`E_CLIENT_LEFT`), or the server drains
   * (`E_DRAINING`).
   */
  signalOf(ctx: Koa.Context): AbortSignal {
    return this.#signals.of(ctx)
  }

  /** Puts `basePath` before a path such as `/style.css`, unless it is there already. */
  pathTo(path: string): string {
    return addBase(this.basePath, path)
  }

  /**
   * Adds Koa middleware. Stages run in their order, and within a stage the first added is the
   * outermost.
   */
  use(middleware: Koa.Middleware, { stage = 'main' }: { stage?: Stage } = {}): this {
    this.#pipeline.use(middleware, stage)
    return this
  }

  /**
   * Runs `task` once the answer is known, an error page included, and before it is sent. A failure
   * replaces it.
   */
  beforeResponse(ctx: Koa.Context, task: () => unknown): void {
    this.#pipeline.beforeResponse(ctx, task)
  }

  /**
   * Runs `task` once the middleware has finished and the response has been sent or abandoned. A
   * shutdown waits for it, and a failure is logged.
   */
  afterResponse(ctx: Koa.Context, task: () => unknown): void {
    this.#afterResponse.add(ctx, task)
  }

  /**
   * Lets GET and HEAD of this path through, however full the server is. It is for probes that are
   * answered at once.
   */
  alwaysAdmit(path: string): void {
    this.#admission.exempt(path)
  }

  /**
   * Tells that the request's body now holds this many bytes of memory in all, which count against
   * `server.body_memory` until the middleware has finished. Throws a 503 if there is no room.
   */
  holdBody(ctx: Koa.Context, bytes: number): void {
    this.#admission.bodies.hold(ctx.req, bytes)
  }

  /** @internal */
  readonly handle = (request: IncomingMessage, response: ServerResponse): void =>
    this.#arrive(request, response, false)

  /** @internal */
  start(): Promise<void> {
    return this.#listener.listen()
  }

  /** @internal */
  async stop(): Promise<void> {
    this.#isDraining = true
    // With no delay the port closes in this same tick: a client told to reconnect is then refused,
    // not reset.
    if (this.settings.drain_delay) await sleep(this.settings.drain_delay * 1000)
    this.#signals.drain()
    const unfinished = () => this.#inFlight + this.#afterResponse.pending + this.#admission.waiting
    const cut = await this.#listener.close(() => unfinished() > 0)
    this.#warnOfCut(Math.max(cut, unfinished()))
  }

  /** @internal Under `dispatch(app)` nothing calls `stop()`, and the host cannot see this work. */
  async finishHostedWork(): Promise<void> {
    const work = this.#afterResponse
    if (this.#isDraining || !work.pending) return
    const seconds = this.settings.shutdown_timeout
    await withTimeLimit(work.idle(), seconds, () => this.#warnOfCut(work.pending))
  }

  #warnOfCut(count: number): void {
    if (!count) return
    const limit = `${this.settings.shutdown_timeout} s (server.shutdown_timeout)`
    this.#logger.warn(`${count} request(s) did not finish within ${limit}, and were cut off`)
  }

  #arrive(request: IncomingMessage, response: ServerResponse, isPaced: boolean): void {
    // Node remembers the address once it has been read, and cannot read it after the client has
    // left.
    void request.socket.remoteAddress
    if (this.basePath && this.settings.strip_url_path !== false) stripBase(this.basePath, request)
    this.#admission.admit(request, response, isPaced)
  }

  readonly #begin = (request: IncomingMessage, response: ServerResponse): void => {
    response.statusCode = 404
    const ctx = this.koa.createContext(request, response) as Koa.Context
    this.#admission.enter(ctx)
    this.#admission.bodies.add(ctx)
    const { flushHeaders } = response
    response.flushHeaders = () => {
      this.#beforeFlush(ctx)
      flushHeaders.call(response)
    }
    const scope = scopeOf(ctx)
    this.#logContext.attach(scope, ctx)
    scope.enter(this.#serve, ctx)
  }

  #beforeFlush(ctx: Koa.Context): void {
    // 404 is only what a response starts as. Whoever sends its headers early has found something.
    if (ctx.status === 404 && !isStatusSet(ctx.response)) ctx.status = 200
    if (this.#eventStreams.openIfOne(ctx)) this.#admission.leave(ctx)
  }

  readonly #serve = (ctx: Koa.Context): void => {
    this.#inFlight++
    const pending = this.#pipeline.run(ctx)
    if (!pending) return this.#finish(ctx)
    pending.then(
      () => this.#finish(ctx),
      (error) => {
        ctx.onerror(error)
        this.#finish(ctx)
      },
    )
  }

  #finish(ctx: Koa.Context): void {
    protect(ctx)
    this.#admission.leave(ctx)
    this.#admission.bodies.remove(ctx.req)
    this.#inFlight--
    if (this.#isDraining) ctx.set('Connection', 'close')
    try {
      sendResponse(ctx)?.catch((error) => this.#replaceAnswer(ctx, error))
    } catch (error) {
      ctx.onerror(error as Error)
    }
    this.#afterResponse.release(ctx)
  }

  async #replaceAnswer(ctx: Koa.Context, failure: unknown): Promise<void> {
    try {
      await this.#pipeline.replaceAnswer(ctx, failure)
      if (!ctx.headerSent) await sendResponse(ctx)
    } catch (error) {
      ctx.onerror(error as Error)
    }
  }
}

function pipelineOf(app: Application, logger: Logger, eventStreams: EventStreams): Pipeline {
  const errorPages = () => app.container.getAll(ErrorPage)
  const errors = new ErrorResponder(logger, errorPages, app.environment === 'development')
  const logsAccess = app.config.get('logging.access', false)
  const handlers = () => app.container.getAll(ErrorHandler)
  return new Pipeline(app.events, logger, errors, handlers, eventStreams, logsAccess)
}

/** A request listener for hosts that own the socket: `http.createServer(dispatch(app))`. */
export function dispatch(app: Application): RequestListener {
  return app.container.get(BuiltInServer).handle
}
