import { type Readable, finished } from 'node:stream'
import type { Context } from 'koa'
import { hasClientLeft, onResponseClosed } from '../load/departure.js'
import { isEventStream } from './event-streams.js'
import { streamsOf } from './response-body.js'
import { bytesOrTextOf } from './web-bodies.js'

/**
 * Sends a stream as fast as the client takes it, and destroys it when the client leaves. It rejects
 * when the stream fails, and leaves the response alone: before the first chunk, an error page can
 * still be sent. Koa would cut it.
 */
export function sendStream(ctx: Context, body: Readable): Promise<void> {
  const { res } = ctx
  // Middleware may have piped one stream into another, and pipe() passes on neither an error nor a
  // cancellation.
  const sources = streamsOf(ctx.response).filter(
    (stream) => stream !== body && stream.readableFlowing !== null,
  )
  return new Promise((resolve, reject) => {
    let isOver = false
    const stop = (error?: unknown) => {
      if (isOver) return
      isOver = true
      stopWatching()
      for (const stream of [body, ...sources]) if (stream !== ctx.req) stream.destroy?.()
      if (error) reject(error)
      else resolve()
    }
    const write = (chunk: unknown) => {
      if (isOver || res.writableEnded) return
      try {
        if (!res.write(bytesOrTextOf(chunk))) body.pause?.()
      } catch (error) {
        stop(error)
      }
    }
    const stopWatching = onResponseClosed(ctx, stop)
    if (hasClientLeft(ctx) || res.writableEnded) return stop()

    for (const source of sources)
      finished(source, { writable: false }, (error) => source.errored && stop(error))
    finished(body, { writable: false }, (error) => {
      if (error) stop(error)
      else if (!isOver) res.end()
    })
    if (isEventStream(res)) res.flushHeaders()
    res.on('drain', () => body.resume?.())
    body.on('data', write).resume?.()
  })
}
