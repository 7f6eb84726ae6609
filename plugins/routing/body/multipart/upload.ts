import { appendFile } from 'node:fs/promises'
import type { Readable } from 'node:stream'
import type { Context } from 'koa'
import { HttpError } from '../../../http/index.js'
import type { BodyLimits, ParsedBody } from '../body-parser.js'
import { ByteCollector } from '../byte-collector.js'
import { charsetOf, decodeAs, decodeIfClean, startsText } from '../text/charset.js'
import { FieldTree, describeField } from '../text/field-tree.js'
import type { PartHeader } from './part-header.js'
import { type PartEvent, PartReader } from './parts.js'
import type { UploadFolder, UploadedFile } from './upload-folder.js'
import { UploadTally, assertNotCompressed, chunksOf } from './upload-limits.js'

const WRITE_BYTES = 256 * 1024
const TEXT_TYPE = /^text\/|^[^;]*[/+](json|xml)\s*(;|$)/i

export async function readMultipart(
  ctx: Context,
  stream: Readable,
  limits: BodyLimits,
  folder: UploadFolder,
): Promise<ParsedBody> {
  try {
    assertNotCompressed(ctx.req)
    return await new Upload(ctx, limits, folder).read(stream)
  } finally {
    // Left unread, the rest would stall the client's upload and hide the answer from it.
    stream.resume()
  }
}

/** One multipart body: it sorts the parts into fields and files, within the limits. */
class Upload {
  readonly #tally: UploadTally
  readonly #fields: FieldTree
  readonly #charset: string
  readonly #pending = new ByteCollector()
  #fieldsAsFiles = 0
  #part!: PartHeader
  /** Set once the current part is known to be a file. */
  #file: UploadedFile | undefined

  constructor(
    private readonly ctx: Context,
    private readonly limits: BodyLimits,
    private readonly folder: UploadFolder,
  ) {
    this.#tally = new UploadTally(limits)
    this.#fields = new FieldTree('form', limits)
    this.#charset = charsetOf(ctx.get('Content-Type')) ?? 'utf-8'
  }

  async read(stream: Readable): Promise<ParsedBody> {
    const reader = new PartReader(this.ctx.get('Content-Type'), this.#charset)
    for await (const chunk of chunksOf(stream, this.ctx.req, this.limits))
      await this.#handle(reader.write(chunk))
    await this.#handle(reader.end())
    return { value: this.#fields.toFields(), files: this.folder.files }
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
    this.#tally.addFieldBytes(part.size)
    return part.filename ? this.#beginFile() : undefined
  }

  #add(bytes: Buffer): Promise<void> | undefined {
    this.#pending.add(bytes)
    if (this.#file) {
      this.#tally.addFileBytes(this.#file, bytes.length)
      return this.#pending.size >= WRITE_BYTES ? this.#write(this.#file) : undefined
    }
    // An empty file name with no content is a file input that was left empty.
    if (this.#part.filename === '') return this.#beginFile()
    if (this.#tally.hasRoomForField(this.#pending.size)) return undefined

    const start = this.#pending.take()
    this.#pending.add(start)
    if (!this.#mayBeText()) return this.#beginFile()
    if (startsText(start, this.#partCharset())) throw this.#tally.fieldsTooLarge()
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

    this.#tally.addFieldBytes(bytes.length)
    if (!isNameValid) this.#addInvalidField('name')
    else
      this.#fields.add(name, text ?? (() => decodeAs(bytes, charset, describeField('form', name))))
    // Bytes, or text in another charset? Only the action knows, so it is offered both. A form is
    // not refused for that.
    const isOffered = text === undefined && ++this.#fieldsAsFiles <= this.limits.max_files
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
    this.#tally.addFile()
    this.#file = await this.folder.add(this.#part)
    this.#tally.addFileBytes(this.#file, this.#pending.size)
  }

  /** `countsAsFile` is false for bytes that were counted as a field. */
  async #storeWhole(bytes: Buffer, countsAsFile: boolean): Promise<void> {
    this.#pending.add(bytes)
    if (countsAsFile) await this.#beginFile()
    else this.#file = Object.assign(await this.folder.add(this.#part), { size: bytes.length })
    await this.#write(this.#file!)
  }

  #write(file: UploadedFile): Promise<void> {
    return appendFile(file.path, this.#pending.take())
  }
}
