import { existsSync, statSync } from 'node:fs'
import { MyelinError } from '../errors.js'
import { readText } from '../text.js'

/** One layer of variables, by name. */
export type Variables = Map<string, { text: string; origin: string }>

// `\s` and trim() also know the no-break space of text that was pasted from a web page.
const EXPORT = /^export\s+/
const NAME = /^[\w.-]+$/
const COMMENT_AFTER_SPACE = /\s#/
const ESCAPE = /\\(["\\n])/g

/**
 * Reads a `.env` file. Unlike dotenv, it refuses a line it cannot read, and `#` inside a value is
 * text.
 */
export function readDotEnv(path: string): Variables {
  // Docker makes a folder where it is told to mount a file that does not exist.
  if (!existsSync(path) || statSync(path).isDirectory()) return new Map()
  return parseDotEnv(readText(path, '.env'))
}

/** Takes time in proportion to the text, whose lines end in `\n`. */
export function parseDotEnv(source: string): Variables {
  const variables: Variables = new Map()
  const lines = source.split('\n')
  for (let index = 0; index < lines.length; index++) {
    if (isBlankOrComment(lines[index])) continue
    const place = `.env:${index + 1}`
    const { name, rest } = splitAssignment(lines[index], place)
    const nextLine = () => lines[++index]
    const text = /^\s*["']/.test(rest)
      ? quotedValue(rest.trimStart(), nextLine, place)
      : bareValue(rest)
    variables.set(name, { text, origin: `${place} (${name})` })
  }
  return variables
}

function isBlankOrComment(text: string): boolean {
  const visible = text.trimStart()
  return visible === '' || visible.startsWith('#')
}

function splitAssignment(line: string, place: string): { name: string; rest: string } {
  const equals = line.indexOf('=')
  const name = line.slice(0, equals).trim().replace(EXPORT, '')
  if (equals < 0 || !NAME.test(name)) throw refusal(place, 'expected NAME=value.')
  return { name, rest: line.slice(equals + 1) }
}

function bareValue(rest: string): string {
  return rest.split(COMMENT_AFTER_SPACE, 1)[0].trim()
}

/** `start` begins with the opening quote. The value takes further lines until that is closed. */
function quotedValue(start: string, nextLine: () => string | undefined, place: string): string {
  const quote = start[0]
  const parts: string[] = []
  for (let line: string | undefined = start.slice(1); line !== undefined; line = nextLine()) {
    const end = closingQuoteIn(line, quote)
    if (end < 0) {
      parts.push(line)
      continue
    }
    if (!isBlankOrComment(line.slice(end + 1))) {
      throw refusal(
        place,
        `text follows the closing ${quote}. Put the whole value in one pair of quotes.`,
      )
    }
    const text = [...parts, line.slice(0, end)].join('\n')
    return quote === '"' ? withoutEscapes(text) : text
  }
  throw refusal(place, `the ${quote} that opens this value is never closed.`)
}

function closingQuoteIn(line: string, quote: string): number {
  for (let at = 0; at < line.length; at++) {
    if (line[at] === quote) return at
    if (line[at] === '\\' && quote === '"') at++
  }
  return -1
}

function withoutEscapes(text: string): string {
  return text.replace(ESCAPE, (_, sign) => (sign === 'n' ? '\n' : sign))
}

function refusal(place: string, reason: string): MyelinError {
  return new MyelinError('E_DOTENV', `${place}: ${reason}`)
}
