import { HttpError } from '../../../http/index.js'
import { charsetCalled, decodeIfClean, decodeLeniently } from '../text/charset.js'
import { parametersOf } from '../text/header-parameter.js'
import { unescapeBytes } from '../text/percent-encoding.js'
import { damaged } from './splitter.js'

export interface PartHeader {
  name: string
  /** False if the bytes of the name are not valid in the charset. */
  isNameValid: boolean
  /** Undefined for a field, and empty for a file input that was left empty. */
  filename?: string
  type?: string
  transferEncoding?: string
  /** The size that counts against `server.body_limit`. */
  size: number
}

const NOT_ASCII = /[\u0080-\u00FF]/
const NOT_A_HEADER = /\r\n(?![ \t]|[!-9;-~]+:|$)|\r(?!\n)/
const WANTED_HEADER =
  /\r\ncontent-(disposition|type|transfer-encoding):([^\r]*(?:\r\n[ \t][^\r]*)*)/gi
const EXTENDED_VALUE = /^([^']*)'[^']*'(.*)/s
/**
 * What HTTP once prescribed for headers, and what the clients that do not send UTF-8 mostly send.
 */
const FALLBACK_CHARSET = 'windows-1252'

/**
 * Reads the headers of one part. Each character stands for one byte, and each line has CRLF before
 * and after it.
 */
export function parsePartHeader(lines: string, charset: string): PartHeader {
  if (NOT_A_HEADER.test(lines))
    throw damaged('a part has a line among its headers that is no header')
  // Decoded first where possible, since in Shift_JIS a character may hold the byte of a backslash.
  const decoded = textOf(lines, charset)
  const headers = wantedHeaders(decoded ?? lines)
  const parameters = parametersOf(headers.disposition ?? '')
  const exactly = (value: string) => (decoded === undefined ? textOf(value, charset) : value)
  const readName = (value: string) =>
    unescapeName(
      exactly(value) ?? decodeLeniently(Buffer.from(value, 'latin1'), fallbackFor(charset)),
    )

  const name = parameters.get('name') ?? extendedParameter(parameters, 'name')
  if (name === undefined) throw new HttpError(400, 'A part of the multipart body has no name.')
  const filename = parameters.get('filename')
  return {
    name: parameters.has('name') ? readName(name) : name,
    isNameValid: !parameters.has('name') || exactly(name) !== undefined,
    filename: extendedParameter(parameters, 'filename') ?? (filename && readName(filename)),
    type: headers.type,
    transferEncoding: headers['transfer-encoding'],
    // Less the first line end, and the space after a colon.
    size: lines.length - 2 - Object.keys(headers).length,
  }
}

function textOf(bytes: string, charset: string): string | undefined {
  if (charset === 'utf-8' && !NOT_ASCII.test(bytes)) return bytes
  return decodeIfClean(Buffer.from(bytes, 'latin1'), charset)
}

function fallbackFor(charset: string): string {
  return charset === 'utf-8' ? FALLBACK_CHARSET : charset
}

/** By the rest of their names after `Content-`, with folded lines joined. */
function wantedHeaders(lines: string): Record<string, string | undefined> {
  const headers: Record<string, string> = {}
  for (let match = WANTED_HEADER.exec(lines); match; match = WANTED_HEADER.exec(lines)) {
    const value = match[2].replaceAll('\r\n', '').trim()
    if (value) headers[match[1].toLowerCase()] = value
  }
  return headers
}

/**
 * RFC 2231: `filename*=utf-8''%C3%A9`, or a long value in the pieces `filename*0*`, `filename*1*`
 * and so on.
 */
function extendedParameter(parameters: Map<string, string>, name: string): string | undefined {
  const value = parameters.get(`${name}*`) ?? joinedPieces(parameters, name)
  const [, label, escaped] = (value && EXTENDED_VALUE.exec(value)) || []
  if (escaped === undefined) return undefined
  const charset = knownCharset(label)
  const bytes = unescapeBytes(Buffer.from(escaped).toString('latin1'), false)
  const text = charset && decodeIfClean(bytes, charset)
  if (text !== undefined || parameters.has(name)) return text
  return decodeLeniently(bytes, fallbackFor(charset ?? 'utf-8'))
}

function joinedPieces(parameters: Map<string, string>, name: string): string | undefined {
  let joined = parameters.has(`${name}*0`) ? "''" : undefined
  for (let index = 0; ; index++) {
    const piece =
      parameters.get(`${name}*${index}*`) ??
      parameters.get(`${name}*${index}`)?.replaceAll('%', '%25')
    if (piece === undefined) return joined
    joined = (joined ?? '') + piece
  }
}

/**
 * Only the two that RFC 5987 asks for: a name must not fail an upload, and looking up an unknown
 * charset is slow.
 */
function knownCharset(label: string): string | undefined {
  return /^(utf-8|iso-8859-1|)$/i.test(label) ? (charsetCalled(label) ?? 'utf-8') : undefined
}

/** Browsers escape these three characters, and no others. */
function unescapeName(name: string): string {
  return name.includes('%')
    ? name.replaceAll('%22', '"').replaceAll('%0D', '\r').replaceAll('%0A', '\n')
    : name
}
