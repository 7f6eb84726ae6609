import { decodeText } from '../../../kernel/index.js'
import { HttpError } from '../../http/index.js'
import { parameterOf } from './header-parameter.js'

const BYTE_ORDER_MARK = /^(efbbbf|fffe|feff)/
const XML_DECLARATION = /^<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)/

/** The standard name of the charset that a Content-Type declares. Plain `utf-16` leaves the byte order open. */
export function charsetOf(contentType = ''): string | undefined {
  return charsetCalled(parameterOf(contentType, 'charset')?.toLowerCase())
}

/** The charset that an XML document declares. A declaration that can be read as ASCII is wrong to say UTF-16. */
export function xmlCharsetOf(bytes: Buffer): string | undefined {
  const charset = charsetCalled(XML_DECLARATION.exec(bytes.toString('latin1', 0, 200))?.[1])
  return charset?.startsWith('utf-16') ? undefined : charset
}

function charsetCalled(label: string | undefined): string | undefined {
  if (!label || label === 'utf-16') return label || undefined
  try {
    return new TextDecoder(label).encoding
  } catch {
    throw new HttpError(415, `The charset "${label}" is not supported.`)
  }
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
    throw new HttpError(400, 'The body is not valid utf-8 or utf-16. Name its charset in Content-Type.', { cause })
  }
}

/** Refuses bytes that the charset does not have, where a lenient decoder would replace them. */
export function decodeAs(bytes: Buffer, charset: string, place: string): string {
  const isUtf16 = charset.startsWith('utf-16')
  const encoding = charset === 'utf-16' && (bytes[0] === 0 || bytes[0] === 0xfe) ? 'utf-16be' : charset
  try {
    const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: !isUtf16 })
    if (charset === 'utf-8') return decoder.decode(bytes)
    // Streaming avoids a shortcut in some Node releases that reads windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode()
  } catch (cause) {
    throw new HttpError(400, `The ${place} is not valid ${charset}.`, { cause })
  }
}
