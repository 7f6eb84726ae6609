// A cursor holds what the database sorts by, and not what a model reads. A Date has no
// microseconds, a FLOAT is read rounded, and MySQL sorts an ENUM by its number.
import type { StoredColumn } from '../../catalog/stored-table.js'
import type { DialectName } from '../../dialects/dialect.js'

/** Where a row is in the order of one term. */
export type Place = string | number | null

/** How to read the places of one sorted term, and to compare it with one, with nothing lost. */
export interface Scale {
  /** The term, as ORDER BY has it. */
  sorted: string
  /** The same order, for a comparison. */
  compared: string
  /** Selects a row's place. */
  cell: string
  /** SQL with one `?`, and its value. Undefined for what cannot be a place. */
  operand(place: string | number): [sql: string, value: string | number] | undefined
}

type ScaleOf = (sql: string, stored: StoredColumn | undefined, isKey: boolean) => Scale

/** MySQL sorts by the first 1,024 bytes of a text alone, but would compare them all. */
const MYSQL_SORTED_CHARACTERS = 255
const HEX = /^([\dA-F]{2})*$/
const DECIMAL = /^-?\d{1,65}(?:\.(\d{1,38}))?$/

const text = (sql: string, pattern = /^/): Scale['operand'] => {
  return (place) => (typeof place === 'string' && pattern.test(place) ? [sql, place] : undefined)
}

function scale(sql: string, cell: string, operand: Scale['operand']): Scale {
  return { sorted: sql, compared: sql, cell, operand }
}

/** The placeholder takes the type of the term, which reads its own text. */
const postgres: ScaleOf = (sql) => scale(sql, `CAST(${sql} AS text)`, text('?'))

/** Any column may hold any type, so a letter tells which. The driver rounds large integers. */
const sqlite: ScaleOf = (sql) => {
  const tagged = `WHEN 'integer' THEN 'i' || ${sql} WHEN 'text' THEN 't' || ${sql} WHEN 'blob' THEN 'b' || hex(${sql})`
  const operands = new Map([
    // The sum has no affinity, which would turn the column's texts into numbers.
    ['i', text('(CAST(? AS INTEGER) + 0)', /^-?\d{1,19}$/)],
    ['t', text('?')],
    ['b', text('unhex(?)', HEX)],
  ])
  return scale(sql, `CASE typeof(${sql}) ${tagged} ELSE ${sql} END`, (place) =>
    typeof place === 'number' ? ['?', place] : operands.get(place[0])?.(place.slice(1)),
  )
}

const mysqlDecimal: Scale['operand'] = (place) => {
  const match = typeof place === 'string' && DECIMAL.exec(place)
  return match ? [`CAST(? AS DECIMAL(65,${match[1]?.length ?? 0}))`, place] : undefined
}

const mysql: ScaleOf = (sql, stored, isKey) => {
  const [, type, size] = /^(\w*)(?:\((\d+))?/.exec(stored?.nativeType ?? '')!
  const asText = (term: string) => `CAST(${term} AS CHAR)`
  if (/^(enum|set|bit)$/.test(type))
    return { ...scale(`(${sql} + 0)`, asText(`${sql} + 0`), mysqlDecimal), sorted: sql }
  if (/^(\w*int|decimal)$/.test(type)) return scale(sql, asText(sql), mysqlDecimal)
  if (/^(float|double)$/.test(type))
    return scale(sql, `(${sql} + 0e0)`, (place) =>
      typeof place === 'number' ? ['?', place] : undefined,
    )
  if (type === 'time')
    return scale(sql, asText(sql), text('CAST(CAST(? AS CHAR) AS TIME(6))', /^-?[\d:.]+$/))
  if (/^(date|datetime|timestamp)$/.test(type))
    return scale(sql, asText(sql), text('?', /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d+)?)?$/))
  const isLong = /text|blob/.test(type) || Number(size) > MYSQL_SORTED_CHARACTERS
  const term = isLong && !isKey ? `LEFT(${sql}, ${MYSQL_SORTED_CHARACTERS})` : sql
  return /binary|blob/.test(type)
    ? scale(term, `HEX(${term})`, text('UNHEX(?)', HEX))
    : scale(term, asText(term), text('?'))
}

export const SCALES: Record<DialectName, ScaleOf> = { postgres, sqlite, mysql }
