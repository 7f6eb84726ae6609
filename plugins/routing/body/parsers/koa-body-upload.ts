import type { EventEmitter } from 'node:events'
import { stat } from 'node:fs/promises'
import { basename } from 'node:path'
import { Readable } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import type { Context } from 'koa'
import { MyelinError } from '../../../../kernel/index.js'
import { HttpError } from '../../../http/index.js'
import type { BodyLimits, ParsedBody } from '../body-parser.js'
import { ByteCollector } from '../byte-collector.js'
import { HEADER_LIMIT_BYTES, headersTooLarge } from '../multipart/parts.js'
import type { UploadFolder } from '../multipart/upload-folder.js'
import { UploadTally, assertNotCompressed, chunksOf } from '../multipart/upload-limits.js'
import { charsetOf, decodeAs, decodeIfClean } from '../text/charset.js'
import { FieldTree, describeField } from '../text/field-tree.js'
import type { KoaBodyLibrary, Part } from './koa-body-library.js'

const SLICE_BYTES = 16 * 1024
/** formidable collects headers without a bound, so it gets no more than this between two events. */
const MAX_SILENT_BYTES = 4 * SLICE_BYTES

/** One multipart body, which koa-body's formidable splits and stores. */
export class KoaBodyUpload {
  readonly #tally: UploadTally
  readonly #fields: FieldTree
  readonly #paths = new Map<Part, string>()
  #source!: Readable
  #silentBytes = 0
  #failure: unknown

  constructor(
    private readonly library: KoaBodyLibrary,
    private readonly ctx: Context,
    private readonly limits: BodyLimits,
    private readonly folder: UploadFolder,
  ) {
    this.#tally = new UploadTally(limits)
    this.#fields = new FieldTree('form', limits)
  }

  async read(stream: Readable): Promise<ParsedBody> {
    const options = { objectMode: false, highWaterMark: SLICE_BYTES }
    this.#source = Readable.from(this.#slicesOf(stream), options)
    // Left unread, the rest would stall the client's upload and hide the answer from it.
    this.#source.once('close', () => stream.resume())
    this.#source.on('error', (error) => (this.#failure ??= error))
    try {
      assertNotCompressed(this.ctx.req)
      const source = Object.assign(this.#source, { headers: this.ctx.req.headers })
      const formidable = this.#formidableOptions(await this.folder.make())
      await this.library.parse(this.ctx, source, { multipart: true, formidable })
    } catch (error) {
      this.#failure ??= error
    } finally {
      this.#source.destroy()
    }
    if (this.#failure) throw this.#failure
    await this.#assertStoredWhole()
    return { value: this.#fields.toFields(), files: this.folder.files }
  }

  #formidableOptions(uploadDir: string): object {
    return {
      uploadDir,
      enabledPlugins: [this.library.multipartPlugin],
      // The tally keeps the limits, with messages that name their settings.
      maxFileSize: Infinity,
      minFileSize: 0,
      allowEmptyFiles: true,
      filename: (_stem: string, _extension: string, part: Part) => basename(this.#paths.get(part)!),
      onPart: (part: Part, store: (part: Part) => void) =>
        this.#attempt(() => this.#beginPart(part, store)),
      onFileBegin: (_name: string, file: EventEmitter) =>
        file.on('error', (error) => this.#fail(error)),
    }
  }

  async *#slicesOf(stream: Readable): AsyncGenerator<Buffer> {
    for await (const chunk of chunksOf(stream, this.ctx.req, this.limits)) {
      for (let start = 0; start < chunk.length; start += SLICE_BYTES) {
        // formidable may only be behind.
        if (this.#silentBytes > MAX_SILENT_BYTES) await setImmediate()
        if (this.#silentBytes > MAX_SILENT_BYTES) throw headersTooLarge()
        const slice = chunk.subarray(start, start + SLICE_BYTES)
        this.#silentBytes += slice.length
        yield slice
      }
    }
  }

  #beginPart(part: Part, store: (part: Part) => void): void {
    const { name, originalFilename: filename } = part
    const headerBytes = Object.entries(part.headers).flat().join(':').length
    if (headerBytes > HEADER_LIMIT_BYTES) throw headersTooLarge()
    if (name === null) throw new HttpError(400, 'A part of the multipart body has no name.')
    this.#tally.addFieldBytes(headerBytes)

    if (filename === null) return this.#collectField(part, name)
    if (filename === '') return this.#expectEmpty(part, name)
    this.#tally.addFile()
    const file = this.folder.list({ name, filename, type: part.mimetype ?? undefined })
    this.#onData(part, (bytes) => this.#tally.addFileBytes(file, bytes.length))
    this.#paths.set(part, file.path)
    // formidable takes a part with no type for a field.
    part.mimetype = file.type
    store(part)
  }

  /**
   * formidable would use a transfer encoding such as `8bit` as the charset, and end the process.
   */
  #collectField(part: Part, name: string): void {
    const charset =
      charsetOf(part.mimetype ?? '') ?? charsetOf(this.ctx.get('Content-Type')) ?? 'utf-8'
    const collector = new ByteCollector()
    this.#onData(part, (bytes) => {
      this.#tally.addFieldBytes(bytes.length)
      collector.add(Buffer.from(bytes))
    })
    const addField = () => {
      const bytes = collector.take()
      const decodeOrThrow = () => decodeAs(bytes, charset, describeField('form', name))
      this.#fields.add(name, decodeIfClean(bytes, charset) ?? decodeOrThrow)
    }
    part.on('end', () => this.#attempt(addField))
  }

  /** An empty file name is a file input that was left empty. */
  #expectEmpty(part: Part, name: string): void {
    this.#onData(part, (bytes) => {
      if (!bytes.length) return
      throw new HttpError(400, `The file in the ${describeField('form', name)} has no name.`)
    })
  }

  #onData(part: Part, take: (bytes: Buffer) => void): void {
    part.on('data', (bytes: Buffer) => this.#attempt(() => take(bytes)))
  }

  /** An error that is thrown into formidable becomes an unhandled rejection. */
  #attempt(step: () => void): void {
    if (this.#failure) return
    this.#silentBytes = 0
    try {
      step()
    } catch (error) {
      this.#fail(error)
    }
  }

  /** `destroy(error)` would tell formidable only after the client's next chunk. */
  #fail(error: unknown): void {
    this.#source.emit('error', error)
  }

  /** formidable ignores a write that fails after the last boundary. */
  async #assertStoredWhole(): Promise<void> {
    for (const { path, size } of Object.values(this.folder.files).flat()) {
      if ((await stat(path)).size === size) continue
      throw new MyelinError('E_FILE', `${path}: the upload could not be written whole.`)
    }
  }
}
