import { HttpError } from '../../../http/index.js'

/** Bytes of the current part, its headers included, or the end of that part. */
export type Piece = Buffer | 'end'

const [CR, LF, HYPHEN] = Buffer.from('\r\n-')
/** After a delimiter comes a line end, or the two hyphens that close the body. */
const SUFFIX_LENGTH = 2
const EMPTY = Buffer.alloc(0)

export function damaged(fault: string): HttpError {
  return new HttpError(400, `The multipart body is incomplete or damaged: ${fault}.`)
}

/**
 * Cuts a multipart body at its boundaries, in linear time whatever the parts hold.
 */
export class Splitter {
  readonly #delimiter: Buffer
  #place: 'preamble' | 'part' | 'epilogue' = 'preamble'
  /** The end of the last chunk, where a delimiter may have begun. */
  #held: Buffer = EMPTY

  constructor(boundary: string) {
    this.#delimiter = Buffer.from(`\r\n--${boundary}`)
  }

  *write(chunk: Buffer): Generator<Piece> {
    const bytes = this.#held.length ? Buffer.concat([this.#held, chunk]) : chunk
    this.#held = EMPTY
    let start = this.#place === 'preamble' ? this.#skipPreamble(bytes) : 0
    while (this.#place === 'part') {
      const found = this.#findDelimiter(bytes, start)
      const end = found < 0 ? this.#holdTail(bytes, start) : found
      if (end > start) yield bytes.subarray(start, end)
      if (found < 0) return
      start = this.#passSuffix(bytes, found + this.#delimiter.length)
      yield 'end'
    }
  }

  *end(): Generator<Piece> {
    if (this.#place === 'epilogue') return
    if (this.#place === 'preamble') throw damaged('it lacks the boundary that Content-Type names')
    // Some clients leave the two hyphens off the last boundary.
    const start = this.#held.length - this.#delimiter.length
    if (start < 0 || !this.#held.subarray(start).equals(this.#delimiter))
      throw damaged('it has no closing boundary')
    if (start > 0) yield this.#held.subarray(0, start)
    yield 'end'
  }

  /** The first boundary needs no line end before it. */
  #skipPreamble(bytes: Buffer): number {
    const opening = this.#delimiter.subarray(2)
    const found = bytes.indexOf(opening)
    const suffix = found + opening.length
    if (found < 0 || suffix + SUFFIX_LENGTH > bytes.length) {
      this.#held = bytes.subarray(-(opening.length + SUFFIX_LENGTH))
      return bytes.length
    }
    if (!isSuffix(bytes, suffix)) throw damaged('its first boundary is not followed by CRLF')
    return this.#passSuffix(bytes, suffix)
  }

  #passSuffix(bytes: Buffer, suffix: number): number {
    this.#place = bytes[suffix] === HYPHEN ? 'epilogue' : 'part'
    return suffix + SUFFIX_LENGTH
  }

  #findDelimiter(bytes: Buffer, start: number): number {
    const delimiter = this.#delimiter
    const { length } = delimiter
    const first = bytes.indexOf(delimiter, start)
    if (first < 0) return -1
    // A call of indexOf for each false lead would be slow. Only the first byte of a delimiter is
    // CR, so this is linear.
    for (let at = first, last = bytes.length - length - SUFFIX_LENGTH; at <= last; at++) {
      if (bytes[at] !== CR || !isSuffix(bytes, at + length)) continue
      let matched = 1
      while (matched < length && bytes[at + matched] === delimiter[matched]) matched++
      if (matched === length) return at
    }
    return -1
  }

  /** Keeps back what may be the start of a delimiter, and gives the place where that begins. */
  #holdTail(bytes: Buffer, start: number): number {
    const tail = bytes.indexOf(
      CR,
      Math.max(start, bytes.length - this.#delimiter.length - SUFFIX_LENGTH + 1),
    )
    if (tail < 0) return bytes.length
    this.#held = bytes.subarray(tail)
    return tail
  }
}

function isSuffix(bytes: Buffer, at: number): boolean {
  return bytes[at] === CR ? bytes[at + 1] === LF : bytes[at] === HYPHEN && bytes[at + 1] === HYPHEN
}
