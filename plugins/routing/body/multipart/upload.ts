import { appendFile } from 'node:fs/promises'
import type { IncomingMessage } from 'node:http'
import type { Context } from 'koa'
import { HttpError, type HttpServer, type ServerSettings } from '../../../http/index.js'
import { ByteCollector } from '../byte-collector.js'
import { codingOf } from '../bytes.js'
import { charsetOf, decodeAs, decodeIfClean, startsText } from '../text/charset.js'
import { FieldTree, describeField } from '../text/field-tree.js'
import type { Body } from '../body-kind.js'
import type { PartHeader } from './part-header.js'
import { type PartEvent, PartReader } from './parts.js'
import { UploadFolder, type UploadedFile } from './upload-folder.js'

export type { UploadedFile }

const WRITE_SIZE = 256 * 1024
const TEXT_TYPE = /^text\/|^[^;]*[/+](json|xml)\s*(;|$)/i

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

/** One multipart body: it sorts the parts into fields and files, within the limits. */
class Upload {
  readonly #limits: ServerSettings
  readonly #folder: UploadFolder
  readonly #fields: FieldTree
  readonly #charset: string
  readonly #used = { files: 0, fieldsAsFiles: 0, fileBytes: 0, fieldBytes: 0 }
  readonly #pending = new ByteCollector()
  #part!: PartHeader
  /** Set once the current part is known to be a file. */
  #file: UploadedFile | undefined

  constructor(
    private readonly ctx: Context,
    server: HttpServer,
  ) {
    this.#limits = server.settings
    this.#folder = new UploadFolder(ctx, server)
    this.#fields = new FieldTree('form', server.settings)
    this.#charset = charsetOf(ctx.get('Content-Type')) ?? 'utf-8'
  }

  async read(): Promise<Body> {
    const reader = new PartReader(this.ctx.get('Content-Type'), this.#charset)
    for await (const chunk of chunksOf(this.ctx.req, this.#limits))
      await this.#handle(reader.write(chunk))
    await this.#handle(reader.end())
    return { value: this.#fields.toFields(), files: this.#folder.files }
  }

  async #handle(events: Iterable<PartEvent>): Promise<void> {
    for (const event of events) {
      let writing: Promise<void> | undefined
      if (event.kind === 'header') writing = this.#begin(event.header)
      else if (event.kind === 'data') writing = this.#add(event.bytes)
      else writing = this.#file ? this.#write(this.#file) : this.#endField()
      // Fields need no disk, and so no promise.
      if (writing) await writing
    }
  }

  #begin(part: PartHeader): Promise<void> | undefined {
    this.#part = part
    this.#file = undefined
    this.#countFieldBytes(part.size)
    return part.filename ? this.#beginFile() : undefined
  }

  #add(bytes: Buffer): Promise<void> | undefined {
    this.#pending.add(bytes)
    if (this.#file) {
      this.#countFileBytes(this.#file, bytes.length)
      return this.#pending.size >= WRITE_SIZE ? this.#write(this.#file) : undefined
    }
    // An empty file name with no content is a file input that was left empty.
    if (this.#part.filename === '') return this.#beginFile()
    if (this.#used.fieldBytes + this.#pending.size <= this.#limits.body_limit) return undefined

    const start = this.#pending.take()
    this.#pending.add(start)
    if (!this.#mayBeText()) return this.#beginFile()
    if (startsText(start, this.#partCharset())) throw this.#fieldsTooLarge()
    this.#addInvalidField('value')
    return this.#beginFile()
  }

  /** Ends a part that has no file name. It is a field if it is text, and a file if it is not. */
  #endField(): Promise<void> | undefined {
    const { name, filename, isNameValid } = this.#part
    if (filename === '') return undefined
    const bytes = this.#pending.take()
    const charset = this.#partCharset()
    const text = decodeIfClean(bytes, charset)
    if (text === undefined && !this.#mayBeText()) return this.#storeWhole(bytes, true)

    this.#countFieldBytes(bytes.length)
    if (!isNameValid) this.#addInvalidField('name')
    else
      this.#fields.add(name, text ?? (() => decodeAs(bytes, charset, describeField('form', name))))
    // Bytes, or text in another charset? Only the action knows, so it is offered both. A form is not refused for that.
    const isOffered = text === undefined && ++this.#used.fieldsAsFiles <= this.#limits.max_files
    return isOffered ? this.#storeWhole(bytes, false) : undefined
  }

  #addInvalidField(fault: 'name' | 'value'): void {
    const field = describeField('form', this.#part.name)
    const message =
      fault === 'name'
        ? `The name of the ${field} is not valid ${this.#charset}.`
        : `The ${field} is not valid ${this.#partCharset()}.`
    this.#fields.add(this.#part.name, () => {
      throw new HttpError(400, message)
    })
  }

  #mayBeText(): boolean {
    const { type } = this.#part
    return !type || TEXT_TYPE.test(type) || charsetOf(type) !== undefined
  }

  #partCharset(): string {
    return charsetOf(this.#part.type) ?? this.#charset
  }

  async #beginFile(): Promise<void> {
    const { max_files: most } = this.#limits
    if (++this.#used.files > most)
      throw new HttpError(413, `The upload has more than ${most} files (server.max_files).`)
    this.#file = await this.#folder.add(this.#part)
    this.#countFileBytes(this.#file, this.#pending.size)
  }

  /** `countsAsFile` is false for bytes that were counted as a field. */
  async #storeWhole(bytes: Buffer, countsAsFile: boolean): Promise<void> {
    this.#pending.add(bytes)
    if (countsAsFile) await this.#beginFile()
    else this.#file = Object.assign(await this.#folder.add(this.#part), { size: bytes.length })
    await this.#write(this.#file!)
  }

  #write(file: UploadedFile): Promise<void> {
    return appendFile(file.path, this.#pending.take())
  }

  #countFileBytes(file: UploadedFile, size: number): void {
    const { upload_limit: limit } = this.#limits
    file.size += size
    this.#used.fileBytes += size
    if (this.#used.fileBytes <= limit) return
    throw new HttpError(
      413,
      `The files are larger than ${limit} bytes in all (server.upload_limit).`,
    )
  }

  #countFieldBytes(size: number): void {
    this.#used.fieldBytes += size
    if (this.#used.fieldBytes > this.#limits.body_limit) throw this.#fieldsTooLarge()
  }

  #fieldsTooLarge(): HttpError {
    const { body_limit: limit } = this.#limits
    return new HttpError(
      413,
      `The fields are larger than ${limit} bytes in all (server.body_limit).`,
    )
  }
}

async function* chunksOf(request: IncomingMessage, limits: ServerSettings): AsyncGenerator<Buffer> {
  const limit = limits.upload_limit + limits.body_limit
  let received = 0
  if (!(Number(request.headers['content-length']) > limit)) {
    try {
      // The connection must outlive a refusal, to carry it.
      for await (const chunk of request.iterator({ destroyOnReturn: false })) {
        received += chunk.length
        if (received > limit) break
        yield chunk
      }
    } catch (cause) {
      throw new HttpError(400, 'The multipart body is incomplete or damaged.', { cause })
    }
    if (received <= limit) return
  }
  throw new HttpError(
    413,
    `The upload is larger than ${limit} bytes (server.upload_limit plus server.body_limit).`,
  )
}
