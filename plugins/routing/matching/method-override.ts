import { HttpError } from '../../http/index.js'
import { isForm } from '../body/body-kind.js'
import type { Request } from '../request.js'

export const OVERRIDABLE = ['PUT', 'PATCH', 'DELETE']

/**
 * The method that a POSTed form asks for. No filter has run yet, so nothing of an upload is written
 * to disk.
 */
export async function requestedMethod(
  request: Request,
  limitBytes: number | undefined,
): Promise<string> {
  const asked = textOf(await request.bodyState.peek('_method', limitBytes))
  const method = (asked || 'POST').toUpperCase()
  if (method === 'POST' || OVERRIDABLE.includes(method)) return method
  throw new HttpError(400, `_method must be one of ${OVERRIDABLE.join(', ')}.`)
}

/**
 * Refuses a form whose `_method` did not choose the route, so that it never runs the POST action
 * instead.
 */
export function assertMethodWasSeen(request: Request): void {
  if (request.ctx.method !== 'POST' || !isForm(request.ctx.req)) return
  const asked = textOf(Object(request.body)._method)
  if (asked && OVERRIDABLE.includes(asked.toUpperCase())) {
    throw new HttpError(
      400,
      '_method must name a method of this path, and come before the files in the form.',
    )
  }
}

function textOf(field: unknown): string | undefined {
  return field === undefined || typeof field === 'string' ? field : 'invalid'
}
