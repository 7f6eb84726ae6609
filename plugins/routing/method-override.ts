import type { IncomingMessage } from 'node:http'
import type { Context } from 'koa'
import { HttpError } from '../http/index.js'
import { boundaryOf, parsePartHeader } from './body/part-header.js'
import { bodyKind } from './body/read-body.js'
import type { Request } from './request.js'

export const OVERRIDABLE = ['PUT', 'PATCH', 'DELETE']

const PEEK_LIMIT = 64 * 1024

export function isForm(request: IncomingMessage): boolean {
  const kind = bodyKind(request)
  return kind === 'form' || kind === 'multipart'
}

/** The method that a POSTed form asks for. No filter has run yet, so nothing of an upload is written to disk. */
export async function requestedMethod(request: Request): Promise<string> {
  const { req } = request.ctx
  const canPeek = bodyKind(req) === 'multipart' && !req.readableDidRead
  const asked = canPeek ? await peekAtMethod(request.ctx) : methodField(await request.readBody())
  const method = String(asked || 'POST').toUpperCase()
  if (method === 'POST' || OVERRIDABLE.includes(method)) return method
  throw new HttpError(400, `_method must be one of ${OVERRIDABLE.join(', ')}.`)
}

/** Refuses a form whose `_method` did not choose the route, so that it never runs the POST action instead. */
export function assertMethodWasSeen(request: Request): void {
  if (request.ctx.method !== 'POST' || !isForm(request.ctx.req)) return
  if (OVERRIDABLE.includes(String(methodField(request.body)).toUpperCase())) {
    throw new HttpError(400, '_method must name a method of this path, and come before the files in the form.')
  }
}

function methodField(body: unknown): string | undefined {
  const field = (body as { _method?: unknown } | undefined)?._method
  return field === undefined || typeof field === 'string' ? field : 'invalid'
}

/** Reads up to the first file, then puts the bytes back. */
function peekAtMethod({ req, res }: Context): Promise<string | undefined> {
  const scan = methodScanner(boundaryOf(req.headers['content-type']))
  // Node discards only a body that nobody began to read. The rest of this one would stall the connection.
  res.once('finish', () => req.resume())
  return new Promise((resolve) => {
    const chunks: Buffer[] = []
    let size = 0
    const finish = (method?: string) => {
      req.off('readable', onReadable).off('close', finish).off('end', finish)
      resolve(method)
    }
    const onReadable = () => {
      const chunk = (req.read() as Buffer | null) ?? Buffer.alloc(0)
      chunks.push(chunk)
      const found = scan(chunk.toString('latin1', 0, PEEK_LIMIT - size))
      size += chunk.length
      if (!found && !req.complete && size < PEEK_LIMIT) return
      req.unshift(Buffer.concat(chunks))
      finish(found?.method)
    }
    if (req.destroyed) finish()
    else req.on('readable', onReadable).on('close', finish).on('end', finish)
  })
}

/** Takes a body piece by piece, and gives a result once it has seen `_method` or a file. */
function methodScanner(boundary: string): (text: string) => { method?: string } | undefined {
  const delimiter = `\r\n--${boundary}`
  let unfinished = '\r\n'
  return (text) => {
    const parts = (unfinished + text).split(delimiter)
    unfinished = parts.at(-1)!
    for (const [at, part] of parts.entries()) {
      const headerEnd = part.indexOf('\r\n\r\n')
      const header = headerEnd < 0 ? undefined : headerIn(part.slice(0, headerEnd))
      if (header?.filename) return {}
      const isWhole = at < parts.length - 1
      if (isWhole && header?.name === '_method') return { method: part.slice(headerEnd + 4) }
    }
    return undefined
  }
}

function headerIn(lines: string) {
  try {
    return parsePartHeader(lines, 'latin1')
  } catch {
    // A damaged part is reported when the body is read, after the filters.
    return undefined
  }
}
