import { isUtf8 } from 'node:buffer'
import { TextDecoder } from 'node:util'
import { decodeText } from '../../../../kernel/index.js'
import { HttpError } from '../../../http/index.js'
import { parameterOf } from './header-parameter.js'

const BYTE_ORDER_MARK = /^(efbbbf|fffe|feff)/
const XML_DECLARATION = /^<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)/
// ICU puts one of these in the place of bytes that a charset lacks.
const SUBSTITUTES = ['\uFFFD', '\x1A']

/**
 * By label, of which the standard has some 200. Making a decoder costs more than decoding a field.
 */
const lenientDecoders = new Map<string, TextDecoder>()

/**
 * The standard name of the charset that a Content-Type declares. Plain `utf-16` leaves the byte
 * order open.
 */
export function charsetOf(contentType = ''): string | undefined {
  return charsetCalled(parameterOf(contentType, 'charset'))
}

/**
 * The charset that an XML document declares. A declaration that can be read as ASCII is wrong to
 * say UTF-16.
 */
export function xmlCharsetOf(bytes: Buffer): string | undefined {
  const charset = charsetCalled(XML_DECLARATION.exec(bytes.toString('latin1', 0, 200))?.[1])
  return isUtf16(charset) ? undefined : charset
}

export function charsetCalled(written: string | undefined): string | undefined {
  const label = written?.trim().toLowerCase()
  if (!label || label === 'utf-16') return label || undefined
  try {
    return lenientDecoder(label).encoding
  } catch {
    throw new HttpError(415, `The charset "${label}" is not supported.`)
  }
}

function lenientDecoder(label: string): TextDecoder {
  let decoder = lenientDecoders.get(label)
  if (!decoder)
    lenientDecoders.set(label, (decoder = new TextDecoder(label, { ignoreBOM: !isUtf16(label) })))
  return decoder
}

export function isUtf16(charset: string | undefined): boolean {
  return charset?.startsWith('utf-16') ?? false
}

export function hasByteOrderMark(bytes: Buffer): boolean {
  return BYTE_ORDER_MARK.test(bytes.toString('hex', 0, 3))
}

/** A byte-order mark wins over the declared charset, as it does in a browser. */
export function decodeBody(bytes: Buffer, charset: string | undefined): string {
  if (charset && !hasByteOrderMark(bytes)) return decodeAs(bytes, charset, 'body')
  try {
    return decodeText(bytes, 'body')
  } catch (cause) {
    throw new HttpError(
      400,
      'The body is not valid utf-8 or utf-16. Name its charset in Content-Type.',
      { cause },
    )
  }
}

/** Refuses bytes that the charset does not have, where a lenient decoder would replace them. */
export function decodeAs(bytes: Buffer, charset: string, place: string): string {
  try {
    const decoder = new TextDecoder(encodingOf(bytes, charset), {
      fatal: true,
      ignoreBOM: !isUtf16(charset),
    })
    return decodeWith(decoder, bytes)
  } catch (cause) {
    throw new HttpError(400, `The ${place} is not valid ${charset}.`, { cause })
  }
}

/**
 * Undefined if the bytes may be invalid, which `decodeAs` then settles. No error is made, as
 * thousands would be slow.
 */
export function decodeIfClean(bytes: Buffer, charset: string): string | undefined {
  if (charset === 'utf-8') return isUtf8(bytes) ? bytes.toString() : undefined
  const text = decodeLeniently(bytes, charset)
  return SUBSTITUTES.some((substitute) => text.includes(substitute)) ? undefined : text
}

export function decodeLeniently(bytes: Buffer, charset: string): string {
  return decodeWith(lenientDecoder(encodingOf(bytes, charset)), bytes)
}

/** Whether some text starts with these bytes, which may end within a character. */
export function startsText(bytes: Buffer, charset: string): boolean {
  try {
    new TextDecoder(encodingOf(bytes, charset), { fatal: true }).decode(bytes, { stream: true })
    return true
  } catch {
    return false
  }
}

function encodingOf(bytes: Buffer, charset: string): string {
  return charset === 'utf-16' && (bytes[0] === 0 || bytes[0] === 0xfe) ? 'utf-16be' : charset
}

function decodeWith(decoder: TextDecoder, bytes: Buffer): string {
  if (decoder.encoding === 'utf-8') return decoder.decode(bytes)
  // Streaming avoids a shortcut in some Node releases that reads windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode()
}
