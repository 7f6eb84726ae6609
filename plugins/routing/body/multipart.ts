import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Context } from 'koa'
import { HttpError, type HttpServer, type ServerSettings } from '../../http/index.js'
import { parseFields } from './fields.js'
import type { Body } from './read-body.js'

export interface UploadedFile {
  /** The client's name for it. Never use it as a path. */
  name: string
  /** The client's word for its media type. */
  type: string
  size: number
  /** A temporary file. Move or copy it to keep it. */
  path: string
}

/** Parses into a folder of this request's own, so that one removal cleans up whatever happened. */
export async function readMultipart(ctx: Context, server: HttpServer): Promise<Body> {
  const limits = server.settings
  const { koaBody, HttpMethodEnum } = await import('koa-body')
  const folder = await mkdtemp(join(tmpdir(), 'myelin-upload-'))
  server.afterResponse(ctx, () => rm(folder, { recursive: true, force: true, maxRetries: 5 }))
  const parse = koaBody({
    multipart: true,
    parsedMethods: Object.values(HttpMethodEnum),
    formidable: {
      uploadDir: folder,
      maxFiles: limits.max_files,
      maxFileSize: limits.upload_limit,
      maxTotalFileSize: limits.upload_limit,
      maxFields: limits.max_parameters,
      maxFieldsSize: limits.body_limit,
      allowEmptyFiles: true,
      minFileSize: 0,
      onPart(part, handle) {
        // formidable takes any part with a type for a file; RFC 7578 goes by the file name.
        part.mimetype = part.originalFilename === null ? null : (part.mimetype ?? 'application/octet-stream')
        // A file input that was left empty still sends a part.
        if (part.originalFilename !== '') handle(part)
      },
    },
  })
  try {
    await whileConnected(ctx, () => parse(ctx, async () => {}))
    return { value: nestedFields(ctx.request.body as object, limits), files: uploadsOf(ctx) }
  } catch (cause) {
    ctx.req.resume()
    throw explain(cause, limits)
  }
}

/** formidable waits for ever on a request that was aborted before it began to listen. */
async function whileConnected(ctx: Context, work: () => unknown): Promise<void> {
  const aborted = new Promise((_, reject) => {
    const check = () => ctx.req.readableEnded || reject(new HttpError(400, 'The upload was aborted.'))
    if (ctx.req.destroyed) check()
    else ctx.req.once('close', check)
  })
  await Promise.race([aborted, work()])
}

function nestedFields(flat: object, limits: ServerSettings) {
  const pairs = Object.entries(flat).flatMap(([name, values]) => [values].flat().map((value) => [name, value]))
  return parseFields(String(new URLSearchParams(pairs as [string, string][])), 'form', limits)
}

function uploadsOf(ctx: Context): Record<string, UploadedFile[]> {
  const uploads: Record<string, UploadedFile[]> = Object.create(null)
  for (const [field, files] of Object.entries(ctx.request.files ?? {})) {
    uploads[field.replace(/\[\]$/, '')] = [files ?? []].flat().map((file) => ({
      name: (file.originalFilename ?? '').split('/').at(-1)!,
      type: file.mimetype!,
      size: file.size,
      path: file.filepath,
    }))
  }
  return uploads
}

function explain(cause: unknown, limits: ServerSettings): unknown {
  const { httpCode, syscall } = cause as { httpCode?: number; syscall?: string }
  if (cause instanceof HttpError || syscall === 'open' || syscall === 'write') return cause
  if (httpCode !== 413) return new HttpError(400, 'The multipart body is incomplete or damaged.', { cause })
  const files = `${limits.max_files} files (server.max_files) of ${limits.upload_limit} bytes (server.upload_limit)`
  const fields = `${limits.max_parameters} fields (server.max_parameters) of ${limits.body_limit} (server.body_limit)`
  return new HttpError(413, `An upload holds at most ${files}, and ${fields}.`, { cause })
}
