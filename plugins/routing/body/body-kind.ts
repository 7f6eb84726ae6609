import type { IncomingMessage } from 'node:http'
import type { Context } from 'koa'
import type { HttpServer } from '../../http/index.js'
import { readBytes } from './bytes.js'
import { charsetOf, decodeBody, xmlCharsetOf } from './text/charset.js'
import { parseForm } from './text/fields.js'
import { parseJson } from './text/json.js'
import { type UploadedFile, readMultipart } from './multipart/upload.js'

export interface Body {
  value: unknown
  files?: Record<string, UploadedFile[]>
}

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || (headers['content-length'] ?? '0') !== '0'
}

export function bodyKind({
  headers,
}: IncomingMessage): 'json' | 'form' | 'multipart' | 'text' | undefined {
  const type = headers['content-type']?.split(';', 1)[0].trim().toLowerCase() ?? ''
  if (type === 'application/json' || type.endsWith('+json')) return 'json'
  if (type === 'application/x-www-form-urlencoded') return 'form'
  if (type === 'multipart/form-data') return 'multipart'
  return type.startsWith('text/') || type.endsWith('xml') ? 'text' : undefined
}

/** Parses by content type. A body of another type stays unread in `ctx.req`, for the action to stream. */
export async function readBody(ctx: Context, server: HttpServer): Promise<Body> {
  const limits = server.settings
  const parsed = ctx.request as { body?: unknown; rawBody?: unknown }
  const kind = hasBody(ctx.req) ? bodyKind(ctx.req) : undefined
  // Middleware or a host may have parsed it already.
  if (!kind || ctx.req.readableEnded) return { value: parsed.body ?? Reflect.get(ctx.req, 'body') }
  if (kind === 'multipart') {
    const upload = await readMultipart(ctx, server)
    parsed.body = upload.value
    return upload
  }

  const charset = charsetOf(ctx.get('Content-Type'))
  const bytes = await readBytes(ctx.req, limits.body_limit)
  parsed.rawBody = bytes
  if (kind === 'json') parsed.body = parseJson(decodeBody(bytes, charset), limits.max_depth)
  else if (kind === 'form') parsed.body = parseForm(bytes, charset, limits)
  else parsed.body = decodeBody(bytes, charset ?? xmlCharsetOf(bytes))
  return { value: parsed.body }
}
