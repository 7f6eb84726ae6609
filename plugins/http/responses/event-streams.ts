import type { ServerResponse } from 'node:http'
import type { Context } from 'koa'
import { hasClientLeft, onResponseClosed } from '../load/departure.js'
import { OverloadedError } from '../load/errors.js'
import { sentHeadOf } from '../node-internals.js'

export function isEventStream(res: ServerResponse): boolean {
  const head = sentHeadOf(res)
  if (head) return /\r\ncontent-type: *text\/event-stream/i.test(head)
  return /^text\/event-stream/i.test(String(res.getHeader('content-type')))
}

/**
 * Ends an open event stream cleanly, so that its client connects again to another process. One that
 * answers a POST is left to finish, since its client would take the part for the whole.
 */
export function endIfEventStream(res: ServerResponse): boolean {
  if (!res.headersSent || res.req.method !== 'GET' || !isEventStream(res)) return false
  // Its source may write once more before it hears of the end.
  if (!res.writableEnded) res.on('error', () => {}).end()
  return true
}

/**
 * Counts the open event streams. They are idle for most of their life, so they have a limit of
 * their own.
 */
export class EventStreams {
  readonly #open = new Set<ServerResponse>()

  constructor(private readonly maxStreams: number) {}

  /** Call it before the headers are sent. Gives whether the response is an event stream. */
  openIfOne(ctx: Context): boolean {
    if (ctx.res.headersSent || !isEventStream(ctx.res)) return false
    if (!this.#open.has(ctx.res) && !hasClientLeft(ctx)) this.#add(ctx)
    return true
  }

  #add(ctx: Context): void {
    if (this.#open.size >= this.maxStreams)
      throw new OverloadedError(`${this.maxStreams} event streams are open`, 'server.max_streams')
    this.#open.add(ctx.res)
    onResponseClosed(ctx, () => this.#open.delete(ctx.res))
    if (!ctx.res.hasHeader('cache-control')) ctx.set('Cache-Control', 'no-cache')
    // nginx would hold events back until its buffer is full.
    if (!ctx.res.hasHeader('x-accel-buffering')) ctx.set('X-Accel-Buffering', 'no')
  }
}
