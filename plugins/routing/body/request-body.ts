import type { Context } from 'koa'
import { HttpError } from '../../http/index.js'
import { bodyKind } from './body-kind.js'
import type { ParsedBody } from './body-parser.js'
import type { BodyReader } from './body-reader.js'
import { peekAtField } from './multipart/peek.js'

/** The body of one request. It is parsed once, however many ask for it. */
export class RequestBody {
  parsed: ParsedBody | undefined
  #reading: Promise<unknown> | undefined
  #hasPeeked = false
  #takenFields: string[] | undefined

  constructor(
    private readonly ctx: Context,
    private readonly reader: BodyReader,
  ) {}

  /** `limitBytes` is the route's own limit, here and below. */
  read(limitBytes: number | undefined, leavesInStream = false): Promise<unknown> {
    return (this.#reading ??= this.reader
      .read(this.ctx, limitBytes, leavesInStream)
      .then((parsed) => {
        this.parsed = parsed
        this.#removeTakenFields()
        return parsed.value
      }))
  }

  /**
   * A field of a form, whose bytes stay in the stream. Of an upload, only the start is searched.
   */
  async peek(name: string, limitBytes: number | undefined): Promise<unknown> {
    if (!this.#isUnreadUpload) return Object(await this.read(limitBytes, true))[name]
    this.#hasPeeked = true
    return peekAtField(this.ctx, name)
  }

  /** As `peek()`, but the field may be anywhere, and is left out of the parsed body. */
  async take(name: string, limitBytes: number | undefined): Promise<unknown> {
    let value = await this.peek(name, limitBytes)
    if (value === undefined && this.#isUnreadUpload) {
      value = Object(await this.read(limitBytes))[name]
      this.#failLaterParsers(name)
    }
    this.#takenFields = [...(this.#takenFields ?? []), name]
    this.#removeTakenFields()
    return value
  }

  get #isUnreadUpload(): boolean {
    const { req } = this.ctx
    if (this.#reading || req.readableEnded || bodyKind(req) !== 'multipart') return false
    return !req.readableDidRead || (this.#hasPeeked && !req.readableFlowing)
  }

  #removeTakenFields(): void {
    for (const name of this.#takenFields ?? []) delete Object(this.parsed?.value)[name]
  }

  /** A parser such as multer or koa-body would wait for bytes that are gone. */
  #failLaterParsers(name: string): void {
    const { req } = this.ctx
    const fail = () => {
      const message = `${name} must come before the files in the form, within its first 64 KB.`
      if (req.listenerCount('error')) req.emit('error', new HttpError(400, message))
    }
    req.on('newListener', (event) => event === 'error' && process.nextTick(fail))
  }
}
