import type { Request } from './request.js'

/** An answer that an action returns, and that writes itself to `request.ctx`. */
export abstract class ActionResponse {
  abstract send(request: Request): void | Promise<void>
}

/** Turns what an action returned into the response. */
export function sendResult(request: Request, result: unknown): void | Promise<void> {
  const { response } = request.ctx
  if (result instanceof ActionResponse) return result.send(request)
  if (result == null) {
    const isUntouched = response.body == null && !Reflect.get(response, '_explicitStatus')
    if (isUntouched && request.ctx.respond !== false) response.status = 204
    return
  }
  // Koa would send a string that starts with "<" as HTML.
  if (typeof result === 'string' && !response.res.hasHeader('Content-Type')) {
    response.set('Content-Type', 'text/plain; charset=utf-8')
  }
  response.body = result
}
