import { messageOf } from '../../../kernel/index.js'

const DELIMITED = /^(?:([/#~%@!`])(?<body>.*)\1|\{(?<braced>.*)\})(?<flags>[A-Za-z]*)$/s
const LEADING_FLAGS = /^(\^?)\(\?([imsx]+)\)/
const FLAGS = 'imsuxADS'

const ESCAPE = String.raw`\\Q.*?(?:\\E|$)|\\[pPxu]\{[^}]*\}|\\[pP]?.`
const CLASS = String.raw`\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]\\])*\]`
const PIECE = String.raw`${ESCAPE}|${CLASS}|\(\?#[^)]*\)|\(\?P<|\(\?P=\w+\)|\{(?:\d+,?\d*|,\d+)\}|.`
const CLASS_PIECE = new RegExp(String.raw`${ESCAPE}|\[:\^?[a-z]+:\]|.`, 'gsu')
const CLASS_SET = /^(?:\\[dDsSwWhvpP]|\[:)/

const UNICODE_WORD = '\\p{L}\\p{M}\\p{N}_'
/** Escapes that JavaScript lacks or reads otherwise, as the inside of a character class. */
const SETS: Record<string, string> = {
  h: '\\t\\x20\\xA0\\u1680\\u2000-\\u200A\\u202F\\u205F\\u3000',
  v: '\\n-\\r\\x85\\u2028\\u2029',
  a: '\\x07',
  e: '\\x1B',
}
const ANCHORS: Record<string, string> = {
  '\\A': '(?<![\\s\\S])',
  '\\z': '(?![\\s\\S])',
  '\\Z': '(?=\\n?(?![\\s\\S]))',
}
const POSIX_SETS: Record<string, string> = {
  '[:alnum:]': 'A-Za-z0-9',
  '[:alpha:]': 'A-Za-z',
  '[:ascii:]': '\\x00-\\x7F',
  '[:blank:]': ' \\t',
  '[:cntrl:]': '\\x00-\\x1F\\x7F',
  '[:digit:]': '0-9',
  '[:graph:]': '!-~',
  '[:lower:]': 'a-z',
  '[:print:]': ' -~',
  '[:punct:]': '!-/:-@\\[-`{-~',
  '[:space:]': '\\t-\\r ',
  '[:upper:]': 'A-Z',
  '[:word:]': '\\w',
  '[:xdigit:]': '0-9A-Fa-f',
}

/**
 * Reads a pattern as PHP writes it (`/^a+$/i`), or bare (`^a+$`). Throws for what JavaScript cannot
 * express. The result keeps no state between matches, and its source is valid in Unicode mode, as
 * JSON Schema asks.
 */
export function parsePattern(text: string): RegExp {
  const { body, flags } = split(text)
  const pieces = new RegExp(flags.includes('x') ? `#[^\\n]*|${PIECE}` : PIECE, 'gsu')
  const translated = body.replace(pieces, (piece) => translate(piece, flags))
  const source = flags.includes('A') ? `${ANCHORS['\\A']}(?:${translated})` : translated
  const kept = [...'ims'].filter((flag) => flags.includes(flag)).join('')
  try {
    const pattern = new RegExp(source, `${kept}u`)
    // With both `i` and `u`, [a-z] would also match the long s and the Kelvin sign.
    const foldsAsciiOnly =
      flags.includes('i') && !flags.includes('u') && !/\\[pPu]\{|[^ -\uFFFF\s]/u.test(source)
    return foldsAsciiOnly ? new RegExp(source, kept) : pattern
  } catch (cause) {
    throw new Error(
      `JavaScript cannot read this pattern: ${messageOf(cause).split(': ').at(-1)?.toLowerCase()}.`,
      {
        cause,
      },
    )
  }
}

function split(text: string): { body: string; flags: string } {
  const found = DELIMITED.exec(text.trim())?.groups
  if (!found && /^[/#~%@!`]\^/.test(text))
    throw new Error(`the pattern lacks its closing ${text[0]}.`)
  const unknown = [...(found?.flags ?? '')].find((flag) => !FLAGS.includes(flag))
  if (unknown)
    throw new Error(
      `the pattern flag "${unknown}" is not supported. The flags are ${[...FLAGS].join(', ')}.`,
    )
  const body = found?.body ?? found?.braced ?? text
  const inline = LEADING_FLAGS.exec(body)?.[2] ?? ''
  return { body: body.replace(LEADING_FLAGS, '$1'), flags: (found?.flags ?? '') + inline }
}

function translate(piece: string, flags: string): string {
  if (piece.startsWith('(?#') || (flags.includes('x') && /^[#\s]/.test(piece))) return ''
  if (piece === '(?P<') return '(?<'
  if (piece.startsWith('(?P=')) return `\\k<${piece.slice(4, -1)}>`
  // Versions of PHP disagree on whether this is a count or plain text.
  if (piece.startsWith('{,')) throw new Error(`write {0${piece.slice(1)} for ${piece}.`)
  if (piece === '{' || piece === '}' || piece === ']') return `\\${piece}`
  if (piece.startsWith('[') && piece !== '[') return translateClass(piece, flags)
  if (!piece.startsWith('\\') || piece === '\\') return piece
  if (piece === '\\R') return `(?:\\r\\n|[${SETS.v}])`
  if (piece === '\\W' && flags.includes('u')) return `[^${UNICODE_WORD}]`
  const set = setOf(piece, flags)
  return set ? `[${set}]` : (ANCHORS[piece] ?? translateEscape(piece))
}

function translateClass(text: string, flags: string): string {
  if (POSIX_SETS[text]) throw new Error(`write [${text}] for ${text}.`)
  const opening = text.startsWith('[^') ? '[^' : '['
  const pieces = text.slice(opening.length, -1).match(CLASS_PIECE) ?? []
  const translated = pieces.map((piece, index) => {
    if (piece.startsWith('[:') && !POSIX_SETS[piece])
      throw new Error(`the class ${piece} is not supported.`)
    if (piece === '\\W' && flags.includes('u'))
      throw new Error('with the flag "u", \\W cannot stand inside [].')
    // Beside a set, as in [\w-.], a hyphen is no range.
    const besideSet = [pieces[index - 1], pieces[index + 1]].some((other = '') =>
      CLASS_SET.test(other),
    )
    if (piece === ']' || (piece === '-' && besideSet)) return `\\${piece}`
    if (piece === '\\-') return piece
    if (!piece.startsWith('\\')) return POSIX_SETS[piece] ?? piece
    return setOf(piece, flags) ?? translateEscape(piece)
  })
  return `${opening}${translated.join('')}]`
}

function setOf(escape: string, flags: string): string | undefined {
  return escape === '\\w' && flags.includes('u') ? UNICODE_WORD : SETS[escape.slice(1)]
}

function translateEscape(escape: string): string {
  const [letter, rest] = [escape[1], escape.slice(2)]
  if (letter === 'Q') return literal(rest.replace(/\\E$/, '')).replaceAll('-', '\\x2D')
  if (letter === 'x' && rest) return `\\u${rest}`
  if (letter === 'p' || letter === 'P') {
    const name = rest.replace(/^\{|\}$/g, '')
    return `\\${letter}{${isProperty(name) ? name : `Script_Extensions=${name}`}}`
  }
  return /[A-Za-z0-9]/.test(letter) ? escape : literal(escape.slice(1))
}

function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')
}

function isProperty(name: string): boolean {
  try {
    return Boolean(new RegExp(`\\p{${name}}`, 'u'))
  } catch {
    return false
  }
}
