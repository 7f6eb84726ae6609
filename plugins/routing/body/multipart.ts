import { appendFile, mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Context } from 'koa'
import { HttpError, type HttpServer } from '../../http/index.js'
import { codingOf } from './bytes.js'
import { charsetOf, decodeAs } from './charset.js'
import { FieldTree } from './fields.js'
import { type PartHeader, parsePartHeader } from './part-header.js'
import { readParts } from './parts.js'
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

const WRITE_SIZE = 256 * 1024

export async function readMultipart(ctx: Context, server: HttpServer): Promise<Body> {
  try {
    const coding = codingOf(ctx.req)
    if (coding !== 'identity')
      throw new HttpError(415, `The content encoding "${coding}" is not supported for uploads.`)
    return await new Upload(ctx, server).read()
  } finally {
    // Left unread, the rest would stall the client's upload and hide the answer from it.
    ctx.req.resume()
  }
}

/** One multipart body. Its files go to a folder of its own, so that one removal cleans up whatever happened. */
class Upload {
  readonly #files: Record<string, UploadedFile[]> = Object.create(null)
  readonly #fields: FieldTree
  readonly #charset: string | undefined
  readonly #used = { files: 0, fileBytes: 0, fieldBytes: 0 }
  #folder: string | undefined
  #pending: Buffer[] = []
  #pendingSize = 0

  constructor(
    private readonly ctx: Context,
    private readonly server: HttpServer,
  ) {
    this.#fields = new FieldTree('form', server.settings)
    this.#charset = charsetOf(ctx.get('Content-Type'))
  }

  async read(): Promise<Body> {
    let part!: PartHeader
    let file: UploadedFile | undefined
    for await (const event of readParts(this.ctx.req, this.server.settings)) {
      if (event.kind === 'header') {
        this.#countFieldBytes(event.lines.length)
        part = parsePartHeader(event.lines, this.#charset)
        file = part.filename ? await this.#addFile(part) : undefined
      } else if (event.kind === 'data') {
        if (file) this.#countFileBytes(file, event.bytes.length)
        else this.#countFieldBytes(event.bytes.length)
        this.#pending.push(event.bytes)
        this.#pendingSize += event.bytes.length
        if (file && this.#pendingSize >= WRITE_SIZE) await appendFile(file.path, this.#take())
      } else if (file) {
        await appendFile(file.path, this.#take())
      } else {
        await this.#endUnnamed(part, this.#take())
      }
    }
    return { value: this.#fields.toFields(), files: this.#files }
  }

  /** Ends a part that has no file name: a field, a file input that was left empty, or a nameless file. */
  async #endUnnamed(part: PartHeader, bytes: Buffer): Promise<void> {
    if (part.filename === undefined) {
      const charset = charsetOf(part.type) ?? this.#charset ?? 'utf-8'
      this.#fields.add(part.name, decodeAs(bytes, charset, `form field "${part.name}"`))
    } else if (bytes.length) {
      const file = await this.#addFile(part)
      this.#countFileBytes(file, bytes.length)
      await appendFile(file.path, bytes)
    }
  }

  async #addFile({ name, filename = '', type }: PartHeader): Promise<UploadedFile> {
    const { max_files: most } = this.server.settings
    if (++this.#used.files > most)
      throw new HttpError(413, `The upload has more than ${most} files (server.max_files).`)
    if (name.split(/[[\]]/).includes('__proto__')) throw new HttpError(400, 'The form has a key called "__proto__".')
    this.#folder ??= await this.#makeFolder()
    const file = {
      name: filename.split(/[/\\]/).at(-1)!,
      type: type || 'application/octet-stream',
      size: 0,
      path: join(this.#folder, String(this.#used.files)),
    }
    const siblings = (this.#files[name.replace(/\[\]$/, '')] ??= [])
    siblings.push(file)
    return file
  }

  async #makeFolder(): Promise<string> {
    const folder = await mkdtemp(join(tmpdir(), 'myelin-upload-'))
    this.server.afterResponse(this.ctx, () => rm(folder, { recursive: true, force: true, maxRetries: 5 }))
    return folder
  }

  #countFileBytes(file: UploadedFile, size: number): void {
    const { upload_limit: limit } = this.server.settings
    file.size += size
    this.#used.fileBytes += size
    if (this.#used.fileBytes <= limit) return
    throw new HttpError(413, `The files are larger than ${limit} bytes in all (server.upload_limit).`)
  }

  #countFieldBytes(size: number): void {
    const { body_limit: limit } = this.server.settings
    this.#used.fieldBytes += size
    if (this.#used.fieldBytes <= limit) return
    throw new HttpError(413, `The fields are larger than ${limit} bytes in all (server.body_limit).`)
  }

  #take(): Buffer {
    const bytes = Buffer.concat(this.#pending)
    this.#pending = []
    this.#pendingSize = 0
    return bytes
  }
}
