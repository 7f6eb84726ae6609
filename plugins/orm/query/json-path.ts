import { QueryUsageError } from '../errors/query-usage-error.js'
import { parseColumn, shown } from './grammar.js'
import type { JsonPath, JsonStep } from './query-data.js'

const ARROW = '->'
const MAX_LENGTH = 1000
const MAX_STEPS = 16
/** Each doubles the SQL on SQLite and MySQL, which must look whether it meets a list or an object. */
const MAX_INDEXES = 4
const INDEX = /^(0|[1-9]\d{0,8})$/
const QUOTED = /^"(?:[^"\\]|\\.)*"/s

export function isJsonPath(text: unknown): text is string {
  return typeof text === 'string' && text.includes(ARROW)
}

/** Reads `column->key->0->"any key"`. */
export function parseJsonPath(text: string): JsonPath {
  if (text.length > MAX_LENGTH) throw refusal(text, `is longer than ${MAX_LENGTH} characters`)
  const start = text.indexOf(ARROW)
  const column = parseColumn(text.slice(0, start))
  const steps: JsonStep[] = []
  for (let rest = text.slice(start); rest !== '';) {
    const written = firstStepOf(rest.slice(ARROW.length))
    steps.push(readStep(written, text))
    rest = rest.slice(ARROW.length + written.length)
    if (rest !== '' && !rest.startsWith(ARROW)) throw refusal(text, 'has text after a quoted key')
  }
  if (steps.length > MAX_STEPS) throw refusal(text, `has more than ${MAX_STEPS} steps`)
  if (steps.filter((step) => typeof step === 'number').length > MAX_INDEXES)
    throw refusal(text, `has more than ${MAX_INDEXES} numbers`)
  return { column, steps }
}

function firstStepOf(rest: string): string {
  return QUOTED.exec(rest)?.[0] ?? rest.split(ARROW, 1)[0]
}

function readStep(written: string, path: string): JsonStep {
  if (INDEX.test(written)) return Number(written)
  // `->>` is SQL's other arrow, and would be taken for a key that begins with ">".
  if (written === '' || written.startsWith('>'))
    throw refusal(path, 'has a key that is empty or begins with ">". Put it in double quotes')
  const key = written.startsWith('"') ? unquoted(written, path) : written
  if (key.includes('\0') || !key.isWellFormed())
    throw refusal(path, 'has a key with a NUL or with half of a surrogate pair')
  return key
}

function unquoted(written: string, path: string): string {
  try {
    return JSON.parse(written)
  } catch {
    throw refusal(path, 'has a quoted key that is no JSON string')
  }
}

function refusal(path: string, problem: string): QueryUsageError {
  return new QueryUsageError(`The JSON path ${shown(path)} ${problem}.`)
}
