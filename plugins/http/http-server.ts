import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http'
import { finished } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import type Koa from 'koa'
import { type Application, MyelinError } from '../../kernel/index.js'
import { LogContext, Logger } from '../logging/index.js'
import { AddressList } from './address-list.js'
import { addBase, basePathOf, redirectThrough, stripBase } from './base-path.js'
import { trustProxies } from './client-address.js'
import { Listener } from './listener.js'
import { protect, servers } from './load/current-request.js'
import { RequestSignals } from './load/request-signals.js'
import { Pipeline, type Stage } from './pipeline.js'
import { defineBody, sendResponse } from './response-body.js'
import type { ServerSettings } from './settings.js'

const CLIENT_LEFT = /^(ECONNRESET|EPIPE|ERR_STREAM_PREMATURE_CLOSE|ERR_HTTP_REQUEST_TIMEOUT|HPE_)/

type Task = () => unknown
const TASKS = Symbol('tasks')
const FINISHED: Task[] = []
type Served = Koa.Context & { [TASKS]?: Task[] }

/** The application's Koa instance, its middleware and its socket. */
export class HttpServer {
  /** The path of `server.url`, such as `/blog`, or else empty. */
  basePath: string
  readonly #logger: Logger
  readonly #logContext: LogContext
  readonly #pipeline: Pipeline
  readonly #signals = new RequestSignals()
  #listener: Listener | undefined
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
    this.#pipeline = new Pipeline(app, this.#logger)
    trustProxies(koa, new AddressList(settings.trusted_proxies))
    defineBody(koa)
    this.#defineSignal()
    this.basePath = basePathOf(settings.url)
    if (this.basePath) redirectThrough(koa, (url) => this.pathTo(url))
    servers.add(this)
    const forget = () => servers.delete(this)
    app.closed.then(forget, forget)
    koa.on('error', (err: NodeJS.ErrnoException, ctx?: Koa.Context) => {
      const level = CLIENT_LEFT.test(err.code ?? '') ? 'debug' : 'error'
      this.#logger[level]({ err, requestId: ctx?.requestId }, 'A response could not be sent')
    })
    koa.callback = () => async (request, response) =>
      this.handle(request as IncomingMessage, response as ServerResponse)
    // Libraries that install themselves with app.use() then take their place like any other middleware.
    koa.use = ((middleware: Koa.Middleware) => this.use(middleware).koa) as Koa['use']
  }

  /** Where this process listens, once started. */
  get url(): string {
    if (!this.#listener) throw new MyelinError('E_NOT_STARTED', 'the server is not listening. Await app.start().')
    return this.#listener.url
  }

  /** True from the moment that a shutdown begins. */
  get isDraining(): boolean {
    return this.#isDraining
  }

  /** The context of the request that the calling code runs for, however deep the call. */
  get currentContext(): Koa.Context | undefined {
    const { source } = this.#logContext
    return source && 'app' in source && source.app === this.koa ? (source as Koa.Context) : undefined
  }

  /** Fires when the client leaves before its answer (`E_CLIENT_LEFT`), or the server drains (`E_DRAINING`). */
  signalOf(ctx: Koa.Context): AbortSignal {
    return this.#signals.of(ctx)
  }

  /** Puts `basePath` before a path such as `/style.css`, unless it is there already. */
  pathTo(path: string): string {
    return addBase(this.basePath, path)
  }

  /** Adds Koa middleware. Stages run in their order, and within a stage the first added is the outermost. */
  use(middleware: Koa.Middleware, { stage = 'main' }: { stage?: Stage } = {}): this {
    this.#pipeline.use(middleware, stage)
    return this
  }

  /** Runs `task` once the answer is known, an error page included, and before it is sent. A failure replaces it. */
  beforeResponse(ctx: Koa.Context, task: () => unknown): void {
    this.#pipeline.beforeResponse(ctx, task)
  }

  /**
   * Runs `task` once the middleware has finished and the response has been sent or abandoned. A shutdown waits for it,
   * and a failure is logged.
   */
  afterResponse(ctx: Koa.Context, task: () => unknown): void {
    const tasks = ((ctx as Served)[TASKS] ??= [])
    if (tasks === FINISHED) void this.#runAfter(ctx, [task])
    else tasks.push(task)
  }

  /** @internal */
  readonly handle = (request: IncomingMessage, response: ServerResponse): void => {
    // Node remembers the address once it has been read, and cannot read it after the client has left.
    void request.socket.remoteAddress
    if (this.basePath && this.settings.strip_url_path !== false) stripBase(this.basePath, request)
    response.statusCode = 404
    this.#logContext.run(this.koa.createContext(request, response) as Koa.Context, this.#serve)
  }

  /** @internal */
  async start(): Promise<void> {
    const listener = new Listener(this.settings, this.handle)
    await listener.listen()
    this.#listener = listener
  }

  /** @internal */
  async stop(): Promise<void> {
    this.#isDraining = true
    // With no delay the port closes in this same tick: a client told to reconnect is then refused, not reset.
    if (this.settings.drain_delay) await sleep(this.settings.drain_delay * 1000)
    this.#signals.drain()
    const listener = this.#listener!
    this.#listener = undefined
    const cut = Math.max(await listener.close(() => this.#inFlight > 0), this.#inFlight)
    if (!cut) return
    const limit = `${this.settings.shutdown_timeout} s (server.shutdown_timeout)`
    this.#logger.warn(`${cut} request(s) did not finish within ${limit}, and were cut off`)
  }

  /** A program that keeps a value of its own in `ctx.signal` gets that back. */
  #defineSignal(): void {
    const signals = this.#signals
    Object.defineProperty(this.koa.context, 'signal', {
      configurable: true,
      get() {
        return this.res && signals.of(this)
      },
      set(value) {
        Object.defineProperty(this, 'signal', { value, configurable: true, enumerable: true, writable: true })
      },
    })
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

  #finish(ctx: Served): void {
    const tasks = ctx[TASKS]
    ctx[TASKS] = FINISHED
    protect(ctx)
    if (tasks) void this.#runAfter(ctx, tasks)
    this.#inFlight--
    if (this.#isDraining) ctx.set('Connection', 'close')
    try {
      sendResponse(ctx)
    } catch (error) {
      ctx.onerror(error as Error)
    }
  }

  async #runAfter(ctx: Koa.Context, tasks: Task[]): Promise<void> {
    this.#inFlight++
    await finished(ctx.res).catch(() => {})
    for (const task of tasks) {
      try {
        await task()
      } catch (err) {
        this.#logger.error({ err }, 'Work after the response failed')
      }
    }
    this.#inFlight--
  }
}

/** A request listener for hosts that own the socket: `http.createServer(dispatch(app))`. */
export function dispatch(app: Application): RequestListener {
  return app.container.get(HttpServer).handle
}
