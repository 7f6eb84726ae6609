import {
  decodeAs,
  decodeBody,
  decodeIfClean,
  decodeLeniently,
  hasByteOrderMark,
  isUtf16,
} from './charset.js'
import {
  type FieldLimits,
  type FieldText,
  FieldTree,
  type Fields,
  type Place,
  describeField,
} from './field-tree.js'
import { unescapeBytes } from './percent-encoding.js'

export type { Fields }

const AMPERSAND = 0x26
const NOT_ASCII = /[\u0080-\uFFFF]/
const NEEDS_DECODING = /[%+\u0080-\u00FF]/

/** Parses `a[b]=1&c[]=2`. With a `charset`, each character of `text` stands for one byte. */
export function parseFields(
  text: string,
  place: Place,
  limits: FieldLimits,
  charset?: string,
): Fields {
  const bytes = !charset && NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text
  const tree = new FieldTree(place, limits)
  for (let start = 0; start < bytes.length; start++) {
    if (bytes.charCodeAt(start) === AMPERSAND) continue
    const next = bytes.indexOf('&', start)
    const end = next < 0 ? bytes.length : next
    addPair(tree, bytes.slice(start, end), charset ?? 'utf-8')
    start = end
  }
  return tree.toFields()
}

/** Parses a URL-encoded body. */
export function parseForm(bytes: Buffer, charset: string | undefined, limits: FieldLimits): Fields {
  const mayBeUtf16 = charset ? isUtf16(charset) : bytes.includes(0)
  if (mayBeUtf16 || hasByteOrderMark(bytes))
    return parseFields(decodeBody(bytes, charset), 'form', limits)
  // Escapes stand for bytes of the charset, so they are undone before the text is decoded.
  return parseFields(bytes.toString('latin1'), 'form', limits, charset ?? 'utf-8')
}

function addPair(tree: FieldTree, pair: string, charset: string): void {
  const equals = pair.indexOf('=')
  const encodedName = equals < 0 ? pair : pair.slice(0, equals)
  const encodedValue = equals < 0 ? '' : pair.slice(equals + 1)
  const name = decodeComponent(encodedName, charset)
  const value = decodeComponent(encodedValue, charset)
  if (typeof name === 'string' && typeof value === 'string') return tree.add(name, value)

  const key = typeof name === 'string' ? name : likelyName(name, charset)
  const read: FieldText = () => {
    const place = describeField(tree.place, key)
    if (typeof name !== 'string') decodeAs(name, charset, `name of the ${place}`)
    return typeof value === 'string' ? value : decodeAs(value, charset, place)
  }
  tree.add(key, read)
}

/** The text, or the bytes if they may not be text. */
function decodeComponent(encoded: string, charset: string): string | Buffer {
  if (charset === 'utf-8' && !NEEDS_DECODING.test(encoded)) return encoded
  const bytes = unescapeBytes(encoded, true)
  return decodeIfClean(bytes, charset) ?? bytes
}

/**
 * Where code would look for a field whose name cannot be decoded, so that it gets the error and not
 * `undefined`.
 */
function likelyName(name: Buffer, charset: string): string {
  return charset === 'utf-8' ? name.toString('latin1') : decodeLeniently(name, charset)
}
