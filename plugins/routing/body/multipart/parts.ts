import { HttpError } from '../../../http/index.js'
import { parameterOf } from '../text/header-parameter.js'
import { type PartHeader, parsePartHeader } from './part-header.js'
import { type Piece, Splitter, damaged } from './splitter.js'
import { type TransferDecoder, transferDecoderOf } from './transfer-encoding.js'

export type PartEvent =
  { kind: 'header'; header: PartHeader } | { kind: 'data'; bytes: Buffer } | { kind: 'end' }

export const HEADER_LIMIT_BYTES = 8 * 1024
const BLANK_LINE = '\r\n\r\n'
const BLANK_LINE_BYTES = Buffer.from(BLANK_LINE)

/**
 * Takes a multipart body chunk by chunk, and gives the header, the decoded data and the end of each
 * part.
 */
export class PartReader {
  readonly #splitter: Splitter
  /**
   * The headers so far, a character for each byte. They start with the line end of the boundary.
   */
  #lines = '\r\n'
  #isInHeader = true
  #decoder: TransferDecoder | undefined

  /** `charset` is that of the names. */
  constructor(
    contentType: string,
    private readonly charset: string,
  ) {
    this.#splitter = new Splitter(boundaryOf(contentType))
  }

  write(chunk: Buffer): Generator<PartEvent> {
    return this.#eventsOf(this.#splitter.write(chunk))
  }

  end(): Generator<PartEvent> {
    return this.#eventsOf(this.#splitter.end())
  }

  *#eventsOf(pieces: Iterable<Piece>): Generator<PartEvent> {
    for (const piece of pieces) {
      if (piece === 'end') {
        // A part with no content may lack the blank line.
        if (this.#isInHeader && !this.#lines.endsWith('\r\n'))
          throw damaged('the headers of a part do not end')
        if (this.#isInHeader) yield this.#endHeader()
        this.#decoder?.end()
        this.#isInHeader = true
        yield { kind: 'end' }
        continue
      }
      let bytes = piece
      if (this.#isInHeader) {
        const start = this.#addToHeader(piece)
        if (start === undefined) continue
        yield this.#endHeader()
        bytes = piece.subarray(start)
      }
      if (this.#decoder) bytes = this.#decoder.write(bytes)
      if (bytes.length) yield { kind: 'data', bytes }
    }
  }

  /** Gives the place in `piece` where the content starts, once the headers are whole. */
  #addToHeader(piece: Buffer): number | undefined {
    const before = this.#lines.length
    const inPiece = piece.indexOf(BLANK_LINE_BYTES)
    const added = piece.toString(
      'latin1',
      0,
      inPiece < 0 ? HEADER_LIMIT_BYTES * 2 : inPiece + BLANK_LINE.length,
    )
    this.#lines += added
    const blank = this.#lines.indexOf(BLANK_LINE, before - BLANK_LINE.length)
    if (blank >= 0) this.#lines = this.#lines.slice(0, blank + 2)
    // The limit leaves room for the line ends around the headers, and for the space after each
    // colon.
    if (this.#lines.length > HEADER_LIMIT_BYTES + 16) throw headersTooLarge()
    return blank < 0 ? undefined : blank + BLANK_LINE.length - before
  }

  #endHeader(): PartEvent {
    const header = parsePartHeader(this.#lines, this.charset)
    this.#lines = '\r\n'
    this.#isInHeader = false
    this.#decoder = transferDecoderOf(header)
    return { kind: 'header', header }
  }
}

export function headersTooLarge(): HttpError {
  return new HttpError(413, `A part has over ${HEADER_LIMIT_BYTES} bytes of headers.`)
}

function boundaryOf(contentType: string): string {
  const boundary = parameterOf(contentType, 'boundary')
  // RFC 2046 allows 70 characters, and some clients go past that.
  if (boundary && /^[ -~]{1,200}$/.test(boundary)) return boundary
  throw new HttpError(400, 'The multipart body has no valid boundary in Content-Type.')
}
