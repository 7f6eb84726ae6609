import { HttpError } from '../../../http/index.js'
import { describeField } from '../text/field-tree.js'
import { hexDigit } from '../text/percent-encoding.js'
import type { PartHeader } from './part-header.js'

/**
 * Decodes the content of one part, which may be cut anywhere. Both methods throw if it is damaged.
 */
export interface TransferDecoder {
  write(encoded: Buffer): Buffer
  end(): void
}

const [CR, LF, SPACE, TAB, EQUALS] = Buffer.from('\r\n \t=')
const BASE64_ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'
const BASE64_DIGITS = Int8Array.from({ length: 256 }, (_, code) =>
  BASE64_ALPHABET.indexOf(String.fromCharCode(code)),
)

/** Undefined for content that is sent as it is. */
export function transferDecoderOf({
  name,
  transferEncoding,
}: PartHeader): TransferDecoder | undefined {
  const coding = transferEncoding?.toLowerCase()
  if (coding === undefined || coding === 'binary' || coding === '7bit' || coding === '8bit')
    return undefined
  const field = describeField('form', name)
  const invalid = () => new HttpError(400, `The ${field} is not valid ${coding}.`)
  if (coding === 'base64') return new Base64Decoder(invalid)
  if (coding === 'quoted-printable') return new QuotedPrintableDecoder(invalid)
  throw new HttpError(
    415,
    `The transfer encoding "${transferEncoding}" of the ${field} is not supported.`,
  )
}

/**
 * Node's own decoder passes over what is not base64, and would store a damaged file as if it were
 * whole.
 */
class Base64Decoder implements TransferDecoder {
  #bits = 0
  #bitCount = 0

  constructor(private readonly invalid: () => Error) {}

  write(encoded: Buffer): Buffer {
    const bytes = Buffer.allocUnsafe(encoded.length)
    let size = 0
    let bits = this.#bits
    let bitCount = this.#bitCount
    for (let at = 0; at < encoded.length; at++) {
      const byte = encoded[at]
      const digit = BASE64_DIGITS[byte]
      if (digit >= 0) {
        bits = ((bits & 0xff) << 6) | digit
        bitCount += 6
        if (bitCount < 8) continue
        bitCount -= 8
        bytes[size++] = bits >> bitCount
      } else if (byte === EQUALS && bitCount !== 6) {
        bitCount = 0
      } else if (byte !== CR && byte !== LF && byte !== SPACE && byte !== TAB) {
        throw this.invalid()
      }
    }
    this.#bits = bits
    this.#bitCount = bitCount
    return bytes.subarray(0, size)
  }

  end(): void {
    // One digit is not enough for a byte.
    if (this.#bitCount === 6) throw this.invalid()
  }
}

class QuotedPrintableDecoder implements TransferDecoder {
  /** An escape that the last chunk did not finish. */
  #held: Buffer | undefined

  constructor(private readonly invalid: () => Error) {}

  write(chunk: Buffer): Buffer {
    const encoded = this.#held ? Buffer.concat([this.#held, chunk]) : chunk
    const bytes = Buffer.allocUnsafe(encoded.length)
    let size = 0
    this.#held = undefined
    for (let at = 0; at < encoded.length; at++) {
      if (encoded[at] !== EQUALS) {
        bytes[size++] = encoded[at]
      } else if (encoded[at + 1] === LF) {
        at++
      } else if (at + 2 >= encoded.length) {
        this.#held = encoded.subarray(at)
        break
      } else {
        const escaped = (hexDigit(encoded[at + 1]) << 4) | hexDigit(encoded[at + 2])
        if (escaped >= 0) bytes[size++] = escaped
        else if (encoded[at + 1] !== CR || encoded[at + 2] !== LF) throw this.invalid()
        at += 2
      }
    }
    return bytes.subarray(0, size)
  }

  end(): void {
    // A last `=` is a soft line break, whose line end belongs to the boundary.
    if (this.#held && this.#held.length > 1) throw this.invalid()
  }
}
