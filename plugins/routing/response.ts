import { MyelinError } from '../../kernel/index.js'
import { isStatusSet } from '../http/index.js'
import { Logger } from '../logging/index.js'
import type { Request } from './request.js'

/** Kinds of object whose content `JSON.stringify()` does not see. */
const EMPTY_AS_JSON = /^\[object (Map|Set|FormData|URLSearchParams|Headers|Error)\]$/

/** An answer that an action returns, and that writes itself to `request.ctx`. */
export abstract class ActionResponse {
  abstract send(request: Request): void | Promise<void>
}

/** Turns what an action returned into the response. */
export function sendResult(request: Request, result: unknown): void | Promise<void> {
  const { response } = request.ctx
  if (result instanceof ActionResponse) return result.send(request)
  if (result == null) {
    const isUntouched = response.body == null && !isStatusSet(response)
    if (isUntouched && request.ctx.respond !== false) response.status = 204
    return
  }
  // Koa would send a string that starts with "<" as HTML.
  if (typeof result === 'string' && !response.res.hasHeader('Content-Type')) {
    response.set('Content-Type', 'text/plain; charset=utf-8')
  }
  if (typeof result === 'function') {
    throw new MyelinError('E_RESPONSE', 'the action returned a function. Return what it gives.')
  }
  if (typeof result === 'object' && result.constructor !== Object) warnIfEmpty(request, result)
  response.body = result
}

/** It is no error, since an action such as `() => seen.add(id)` may return one by chance. */
function warnIfEmpty({ app, ctx, route }: Request, result: object): void {
  if (Array.isArray(result) || 'toJSON' in result) return
  const kind = EMPTY_AS_JSON.exec(Object.prototype.toString.call(result))?.[1]
  if (!kind) return
  const fault = `${ctx.method} ${route?.path} returned a value of type ${kind}, whose content JSON leaves out.`
  app.container.get(Logger).warn(`${fault} Return a plain object or an array.`)
}
