import type { IncomingMessage } from 'node:http'
import { Readable } from 'node:stream'
import type { Context } from 'koa'
import { type HttpServer, WaitingLine } from '../../http/index.js'
import { bodyKind, hasBody } from './body-kind.js'
import type { BodyLimits, BodyParser, ParsedBody } from './body-parser.js'
import { bodyTooLarge, codingOf } from './bytes.js'
import { awaitWholeBody, memoryOf } from './memory.js'

/** A body this short comes in a few packets, so it is counted only once it is parsed. */
const SHORT_BODY_BYTES = 8 * 1024

/** A few hundred bytes may grow to the limit, so only a few grow before they have been counted. */
const decompressions = new WaitingLine({ turns: 4, awaited: 'decompression' })

/** Where Koa's body parsers leave their results. */
type KoaRequest = { body?: unknown; rawBody?: Buffer }

/**
 * Hands bodies to the parser, and counts the memory that they hold against `server.body_memory`.
 */
export class BodyReader {
  constructor(
    private readonly server: HttpServer,
    private readonly parser: BodyParser,
  ) {}

  /** With `leavesInStream` the parser gets a copy, so that later middleware can read `ctx.req`. */
  async read(
    ctx: Context,
    routeLimitBytes: number | undefined,
    leavesInStream: boolean,
  ): Promise<ParsedBody> {
    const { req } = ctx
    const request = ctx.request as KoaRequest
    // Middleware or a host may have parsed it already.
    const isParsed = req.readableEnded || (req.readableDidRead && request.body !== undefined)
    if (isParsed || !hasBody(req)) return { value: request.body ?? Reflect.get(req, 'body') }

    const kind = bodyKind(req)
    const limits = this.#limitsOf(req, routeLimitBytes)
    // Uploads go to disk as they come, and other types are the action's to stream.
    const isBuffered = kind !== undefined && kind !== 'multipart'
    const isCompressed = isBuffered && codingOf(req) !== 'identity'
    const length = Number(req.headers['content-length'])
    const isShort = length <= SHORT_BODY_BYTES && !isCompressed
    // A length over the limit is refused unread.
    if (isBuffered && (leavesInStream || !isShort) && !(length > limits.body_limit)) {
      await awaitWholeBody(ctx, this.server, limits.body_limit)
    }

    // What is incomplete by now is too large, and is refused at once.
    const takesTurn = isCompressed && req.complete
    if (takesTurn) await decompressions.enter()
    try {
      const stream = (isBuffered && leavesInStream && copyOfBody(ctx)) || req
      const { value, files } = await this.parser.parse(ctx, stream, limits)
      if (!kind && value === undefined) return { value: request.body ?? Reflect.get(req, 'body') }
      request.body = value
      this.server.holdBody(ctx, (request.rawBody?.length ?? 0) + memoryOf(value, kind === 'json'))
      return { value, files }
    } finally {
      if (takesTurn) decompressions.leave()
    }
  }

  /** The limit that lets in a form for any of these routes. Undefined if none has its own. */
  largestLimit(routeLimits: (number | undefined)[]): number | undefined {
    if (routeLimits.every((limit) => limit === undefined)) return undefined
    return Math.max(...routeLimits.map((limit) => limit ?? this.server.settings.body_limit))
  }

  /** For a form that was read before its route was known, under the largest limit of its path. */
  assertFits(ctx: Context, routeLimitBytes: number | undefined): void {
    const limits = this.#limitsOf(ctx.req, routeLimitBytes)
    const size = (ctx.request as KoaRequest).rawBody?.length ?? ctx.request.length
    if (size > limits.body_limit) throw bodyTooLarge(limits)
  }

  /** On an upload a route's limit is for the files, since the fields are held in memory. */
  #limitsOf(request: IncomingMessage, routeLimitBytes: number | undefined): BodyLimits {
    const { settings } = this.server
    if (routeLimitBytes === undefined) return settings
    const setByRoute = bodyKind(request) === 'multipart' ? 'upload_limit' : 'body_limit'
    return { ...settings, [setByRoute]: routeLimitBytes, setByRoute }
  }
}

/** Undefined unless all of the body is waiting in the stream. */
function copyOfBody({ req, res }: Context): Readable | undefined {
  const isWaiting = req.complete && req.readable && req.readableLength > 0
  if (!isWaiting || req.readableEncoding || req.listenerCount('data')) return undefined
  const bytes: Buffer = req.read()
  req.unshift(bytes)
  // Node ends only a request that nobody began to read.
  res.once('finish', () => req.resume())
  return Readable.from(bytes, { objectMode: false })
}
