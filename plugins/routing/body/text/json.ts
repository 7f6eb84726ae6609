import { messageOf } from '../../../../kernel/index.js'
import { HttpError } from '../../../http/index.js'
import { JsonCost } from './json-cost.js'

const QUOTE = 0x22
const BACKSLASH = 0x5c
const UNDERSCORE = 0x5f
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('[]{}')

const spellingsOf = (letter: string) => {
  const hex = letter.charCodeAt(0).toString(16)
  return `(?:${letter}|\\\\u00(?:${hex}|${hex.toUpperCase()}))`
}
const PROTO_KEY = new RegExp(`"${[...'__proto__'].map(spellingsOf).join('')}"\\s*:`, 'y')

export function parseJson(text: string, maxDepth: number, bodyLimit = 0): unknown {
  if (text.trim() === '') return undefined
  checkJsonShape(text, maxDepth, bodyLimit)
  try {
    return JSON.parse(text)
  } catch (cause) {
    throw new HttpError(400, `The body is not valid JSON: ${messageOf(cause)}.`, { cause })
  }
}

/**
 * Reads the text and not the data, so that nothing is built for a body that is refused, and no
 * shape is slow to walk.
 */
export function checkJsonShape(text: string, maxDepth: number, bodyLimit: number): void {
  const cost = JsonCost.of(text, bodyLimit)
  let depth = 0
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code === QUOTE) {
      // JSON.parse keeps this key as plain data, but the application's next Object.assign would
      // not.
      if (isProtoKey(text, at)) throw new HttpError(400, 'The body has a key called "__proto__".')
      const end = endOfString(text, at)
      cost?.string(at, end)
      at = end
    } else if (code === OPEN_LIST || code === OPEN_OBJECT) {
      cost?.open()
      if (++depth > maxDepth)
        throw new HttpError(
          413,
          `The body is nested more than ${maxDepth} deep (server.max_depth).`,
        )
    } else if (code === CLOSE_LIST || code === CLOSE_OBJECT) {
      cost?.close()
      depth--
    }
  }
}

function isProtoKey(text: string, quote: number): boolean {
  const first = text.charCodeAt(quote + 1)
  if (first !== UNDERSCORE && first !== BACKSLASH) return false
  PROTO_KEY.lastIndex = quote
  return PROTO_KEY.test(text)
}

function endOfString(text: string, quote: number): number {
  const next = text.indexOf('"', quote + 1)
  if (next < 0) return text.length
  if (text.charCodeAt(next - 1) !== BACKSLASH) return next
  let at = quote + 1
  while (at < text.length && text.charCodeAt(at) !== QUOTE)
    at += text.charCodeAt(at) === BACKSLASH ? 2 : 1
  return at
}
