import { once } from 'node:events'
import { ReadStream } from 'node:fs'
import type { ServerResponse } from 'node:http'
import type Koa from 'koa'
import { sendThroughKoa } from '../koa-internals.js'
import { sendStream } from './send-stream.js'
import { isStream } from './web-bodies.js'

/** Sends the answer. For a stream it gives a promise, which rejects if the stream fails. */
export function sendResponse(ctx: Koa.Context): Promise<void> | undefined {
  const { response, res, req } = ctx
  const { body } = response
  if (ctx.respond === false) return sendThroughKoa(ctx)
  if (hasContent(res) && req.method !== 'HEAD') {
    if (typeof body === 'string' && response.writable) return void res.end(body)
    if (isStream(body)) return sendStream(ctx, body)
    // The action has written its answer by hand. Koa would add the name of the status to it.
    if (body == null && res.headersSent) return void res.end()
  }
  // HEAD must fail for a missing file as GET does.
  if (body instanceof ReadStream && body.pending && !body.destroyed && hasContent(res)) {
    return once(body, 'ready').then(() => sendThroughKoa(ctx))
  }
  return sendThroughKoa(ctx)
}

function hasContent({ statusCode }: ServerResponse): boolean {
  return statusCode !== 204 && statusCode !== 205 && statusCode !== 304
}
