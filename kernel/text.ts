import { isUtf8 } from 'node:buffer'
import { readFileSync } from 'node:fs'
import { MyelinError, messageOf } from './errors.js'

const LINE_FEED = 0x0a

/**
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark. Other bytes are refused, never
 * guessed at.
 */
export function decodeText(bytes: Buffer, place: string): string {
  const refusal = (line: string) =>
    new MyelinError(
      'E_ENCODING',
      `${place}${line}: the text is neither UTF-8 nor UTF-16. Save it as UTF-8.`,
    )
  const utf16 = utf16Order(bytes)
  if (!utf16 && !isUtf8(bytes)) throw refusal(`:${firstInvalidLine(bytes)}`)
  // No text file holds a zero byte: this is UTF-16 whose byte order cannot be told.
  if (!utf16 && bytes.includes(0)) throw refusal('')
  if (!utf16) return bytes.toString().replace(/^\uFEFF/, '')
  try {
    const text = new TextDecoder(utf16, { fatal: true }).decode(bytes)
    if (!text.includes('\0')) return text
  } catch {
    // Half a character: refused below, like UTF-32.
  }
  throw refusal('')
}

/**
 * Invalid bytes change when they are decoded and encoded again. A check of each line would be slow
 * for short lines.
 */
function firstInvalidLine(bytes: Buffer): number {
  const repaired = Buffer.from(bytes.toString())
  let line = 1
  for (let at = 0; at < bytes.length && bytes[at] === repaired[at]; at++)
    if (bytes[at] === LINE_FEED) line++
  return line
}

function utf16Order([first, second]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be'
  return undefined
}

/** Reads a file however its editor saved it, with `\n` line ends. Errors call the file `name`. */
export function readText(path: string, name = path): string {
  let bytes: Buffer
  try {
    bytes = readFileSync(path)
  } catch (cause) {
    throw new MyelinError('E_FILE', `${name}: cannot be read (${messageOf(cause)}).`, { cause })
  }
  return decodeText(bytes, name).replace(/\r\n?/g, '\n')
}
