import type { IncomingMessage } from 'node:http'
import type { Context } from 'koa'
import { decodeText } from '../../../kernel/index.js'
import { HttpError, type HttpServer } from '../../http/index.js'
import { readBytes } from './bytes.js'
import { decodeLegacy, parseFields } from './fields.js'
import { parseJson } from './json.js'
import { type UploadedFile, readMultipart } from './multipart.js'

export interface Body {
  value: unknown
  files?: Record<string, UploadedFile[]>
}

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || (headers['content-length'] ?? '0') !== '0'
}

export function bodyKind({ headers }: IncomingMessage): 'json' | 'form' | 'multipart' | 'text' | undefined {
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
  if (kind === 'multipart') return readMultipart(ctx, server)

  const charset = charsetOf(ctx)
  const bytes = await readBytes(ctx.req, limits.body_limit)
  parsed.rawBody = bytes
  const isByteWise = kind === 'form' && !charset.startsWith('utf-')
  const text = isByteWise ? bytes.toString('latin1') : decode(bytes, charset)
  if (kind === 'json') parsed.body = parseJson(text, limits.max_depth)
  else if (kind === 'form') parsed.body = parseFields(text, 'form', limits, isByteWise ? charset : 'utf-8')
  else parsed.body = text
  return { value: parsed.body }
}

function charsetOf(ctx: Context): string {
  const label = /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(ctx.get('Content-Type'))?.[1]
  try {
    return label ? new TextDecoder(label).encoding : 'utf-8'
  } catch {
    throw new HttpError(415, `The charset "${label}" is not supported.`)
  }
}

function decode(bytes: Buffer, charset: string): string {
  try {
    return charset.startsWith('utf-') ? decodeText(bytes, 'body') : decodeLegacy(bytes, charset)
  } catch (cause) {
    throw new HttpError(400, `The body is not valid ${charset}. Name its charset in Content-Type.`, { cause })
  }
}
