import { STATUS_CODES } from 'node:http'
import type { Context } from 'koa'
import { messageOf } from '../../../kernel/index.js'
import { type Logger, OutageLog } from '../../logging/index.js'
import { type ErrorPage, type Problem, plainErrorPage } from './error-page.js'
import { pathOf } from '../events.js'
import type { HttpError } from './http-error.js'
import { hasClientLeft } from '../load/departure.js'
import { ClientLeftError, DrainingError, interruptionOf, isOverload } from '../load/errors.js'
import { asRefusal } from './parser-errors.js'
import { prefersHtml } from './prefers-html.js'
import { endIfEventStream } from '../responses/event-streams.js'

// These describe the answer that was abandoned. Others, such as CORS and rate-limit headers, still
// hold.
const STALE_HEADER =
  /^(content-(?!security)|etag|last-modified|cache-control|expires|location|transfer-encoding)/
/** What nginx logs for a client that left. It is never sent. */
const CLIENT_LEFT_STATUS = 499
const MAX_OUTAGE_LOGS = 100

/** Turns errors into problem JSON or an HTML page. */
export class ErrorResponder {
  readonly #outages = new Map<string, OutageLog>()

  constructor(
    private readonly logger: Logger,
    private readonly errorPages: () => ErrorPage[],
    private readonly showsStacks: boolean,
  ) {}

  async respondToError(ctx: Context, thrown: unknown): Promise<void> {
    const error = interruptionOf(thrown) ?? (hasRequestBody(ctx) ? asRefusal(thrown) : thrown)
    // Work that several requests share may have been dropped for the client of another.
    if (error instanceof ClientLeftError && hasClientLeft(ctx)) return this.#abandon(ctx, error)
    // What reads `ctx.req` itself gets Node's own error when the client leaves.
    if (error && error === ctx.req.errored && hasClientLeft(ctx))
      return this.#abandon(ctx, new ClientLeftError())
    if (error instanceof DrainingError && endIfEventStream(ctx.res)) return
    const {
      status = 0,
      expose,
      message,
      headers,
      errors,
      stack,
    } = Object(error) as Partial<HttpError>
    // Errors of HTTP clients carry the other server's `status`. Only `expose` shows that one is
    // meant for ours.
    const isMeant =
      typeof expose === 'boolean' && Number.isInteger(status) && status >= 400 && status < 600
    const problem = problemOf(isMeant ? status : 500)
    if (isMeant && expose) {
      if (message && message !== problem.title) problem.detail = message
      problem.errors = errors ?? undefined
    } else if (problem.status >= 500) {
      this.#log(error, `${ctx.method} ${pathOf(ctx)} failed`)
      problem.requestId = ctx.requestId
      if (this.showsStacks) Object.assign(problem, { detail: messageOf(error), stack })
    }
    // Cutting the connection is the only way left to tell the client that the answer is incomplete.
    if (ctx.headerSent) return void ctx.res.destroy()
    for (const name of ctx.res.getHeaderNames()) if (STALE_HEADER.test(name)) ctx.remove(name)
    if (isMeant && headers) ctx.set(headers)
    ctx.respond = true
    // The application's own page may need the very thing that is overloaded.
    await this.#send(ctx, problem, isOverload(error))
  }

  /** Gives a body to an error status that has none. */
  respondToStatus(ctx: Context): Promise<void> {
    return this.#send(ctx, problemOf(ctx.status))
  }

  #abandon(ctx: Context, error: ClientLeftError): void {
    this.logger.debug(`${ctx.method} ${pathOf(ctx)} was dropped: ${error.message}`)
    if (!ctx.headerSent) ctx.status = CLIENT_LEFT_STATUS
    ctx.res.destroy()
  }

  /**
   * An outage fails every request in the same way, and a line for each would bury the rest of the
   * log.
   */
  #log(err: unknown, line: string): void {
    const { status, expose, code } = Object(err)
    if (status !== 503 || expose !== false) return this.logger.error({ err }, line)
    const cause = isOverload(err) ? messageOf(err) : String(code ?? messageOf(err))
    if (!this.#outages.has(cause)) {
      if (this.#outages.size >= MAX_OUTAGE_LOGS) this.#outages.clear()
      this.#outages.set(
        cause,
        new OutageLog(cause, (_, message, details) => this.logger.error(details, message)),
      )
    }
    this.#outages.get(cause)!.failed(line, err)
  }

  async #send(ctx: Context, problem: Problem, isPlain = false): Promise<void> {
    const wantsHtml = prefersHtml(ctx)
    const body = wantsHtml ? await this.#page(ctx, problem, isPlain) : JSON.stringify(problem)
    ctx.status = problem.status
    ctx.vary('Accept')
    ctx.set('Content-Type', wantsHtml ? 'text/html; charset=utf-8' : 'application/problem+json')
    ctx.body = body
  }

  async #page(ctx: Context, problem: Problem, isPlain: boolean): Promise<string> {
    // The application's own page would hide the stack from its developer.
    const pages = isPlain || problem.stack ? [] : this.errorPages()
    for (const page of pages.toReversed()) {
      try {
        const html = await page.render(problem, ctx)
        if (html !== undefined) return html
      } catch (err) {
        this.#log(err, `The error page for ${problem.status} failed`)
      }
    }
    return plainErrorPage(problem)
  }
}

function problemOf(status: number): Problem {
  return { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status }
}

function hasRequestBody(ctx: Context): boolean {
  return Boolean(ctx.request.length || ctx.get('Transfer-Encoding'))
}
