import type { IncomingMessage } from 'node:http'
import { HttpError } from '../http/index.js'
import { bodyKind } from './body/read-body.js'
import type { Request } from './request.js'

export const OVERRIDABLE = ['PUT', 'PATCH', 'DELETE']

const PEEK_LIMIT = 64 * 1024
const METHOD_PART = /; name="?_method"?\r\n(?:[^\r\n]+\r\n)*\r\n([^\r\n]*)\r\n/i
const FILE_PART = /; filename="[^"]/i

export function isForm(request: IncomingMessage): boolean {
  const kind = bodyKind(request)
  return kind === 'form' || kind === 'multipart'
}

/** The method that a POSTed form asks for. No filter has run yet, so nothing of an upload is written to disk. */
export async function requestedMethod(request: Request): Promise<string> {
  const { req } = request.ctx
  const canPeek = bodyKind(req) === 'multipart' && !req.readableDidRead
  const asked = canPeek ? await peekAtMethod(req) : methodField(await request.readBody())
  const method = String(asked || 'POST').toUpperCase()
  if (method === 'POST' || OVERRIDABLE.includes(method)) return method
  throw new HttpError(400, `_method must be one of ${OVERRIDABLE.join(', ')}.`)
}

/** Refuses an upload whose `_method` came too late to choose the route. */
export function assertMethodWasSeen(request: Request): void {
  if (request.ctx.method !== 'POST' || bodyKind(request.ctx.req) !== 'multipart') return
  if (OVERRIDABLE.includes(String(methodField(request.body)).toUpperCase())) {
    throw new HttpError(400, '_method must name a method of this path, and come before the files in the form.')
  }
}

function methodField(body: unknown): string | undefined {
  const field = (body as { _method?: unknown } | undefined)?._method
  return field === undefined || typeof field === 'string' ? field : 'invalid'
}

/** Reads up to the first file, then puts the bytes back. */
function peekAtMethod(stream: IncomingMessage): Promise<string | undefined> {
  return new Promise((resolve) => {
    let head = ''
    const finish = (method?: string) => {
      stream.off('readable', onReadable).off('close', finish).off('end', finish)
      resolve(method)
    }
    const onReadable = () => {
      head += (stream.read() as Buffer | null)?.toString('latin1') ?? ''
      const [fields, ...files] = head.split(FILE_PART, 2)
      const method = METHOD_PART.exec(fields)?.[1]
      if (method === undefined && !files.length && !stream.complete && head.length < PEEK_LIMIT) return
      stream.unshift(Buffer.from(head, 'latin1'))
      finish(method)
    }
    if (stream.destroyed) finish()
    else stream.on('readable', onReadable).on('close', finish).on('end', finish)
  })
}
