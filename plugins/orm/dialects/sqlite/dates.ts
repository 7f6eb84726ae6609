// SQLite has no type for dates, and other programs store them in many spellings. The SQL here reads
// those that `decodeDatetime` reads, and gives NULL for a number or a text that is no date.
import type { ColumnDefinition } from '../../schema/column.js'
import { MAX_OFFSET_HOURS, MIN_MILLISECONDS } from '../codecs/datetime.js'
import { RAILS_DAY } from '../codecs/time.js'
import type { Bind } from '../dialect.js'

const FORMAT = `'%Y-%m-%dT%H:%M:%fZ'`
const HOUR_MS = 3_600_000
const LAST_MS = Date.parse('9999-12-31T23:59:59.999Z')

/** The test that a stored value has Myelin's spelling. */
export function isRegularSql({ type }: ColumnDefinition, sql: string): string {
  return `${sql} GLOB '${type === 'date' ? '????-??-??' : '????-??-??T??:??:??.???Z'}'`
}

/** A stored date in Myelin's spelling, which sorts as text. */
export function regularDate(column: ColumnDefinition, sql: string): string {
  const instant =
    column.type === 'date' ? `replace(${instantOf(sql)}, 'T00:00:00.000Z', '')` : instantOf(sql)
  return `CASE WHEN ${isRegularSql(column, sql)} THEN ${sql} ELSE ${instant} END`
}

function instantOf(sql: string): string {
  const isMilliseconds = `${sql} = 0 OR abs(${sql}) >= ${MIN_MILLISECONDS}`
  const fromNumber = `CASE WHEN ${isMilliseconds} THEN strftime(${FORMAT}, CAST(${sql} AS INTEGER) / 1e3, 'unixepoch') END`
  // SQLite would round what follows the milliseconds, and takes an offset only as +05:30.
  const zone = `ltrim(substr(${sql}, 17), ':.0123456789')`
  const local = `upper(substr(${sql}, 1, min(23, length(${sql}) - length(${zone}))))`
  const digits = `replace(trim(${zone}, ' Zz'), ':', '')`
  const offset = `iif(${digits} = '', '', substr(${digits}, 1, 3) || ':' || substr(${digits} || '00', 4, 2))`
  return (
    `CASE WHEN typeof(${sql}) IN ('integer', 'real') THEN ${fromNumber}` +
    ` WHEN ${sql} GLOB '????-??-?? ??:??:??' THEN strftime(${FORMAT}, ${sql})` +
    ` WHEN ${sql} GLOB '????-??-??*' THEN strftime(${FORMAT}, ${local} || ${offset}) END`
  )
}

/**
 * A test that an index can serve, and that every date from `first` to `last` passes, however it is
 * spelt. SQLite sorts numbers before text, and a text starts with its day, which an offset can move
 * by one.
 */
export function nearDates(
  sql: string,
  first: number | undefined,
  last: number | undefined,
  bind: Bind,
): string {
  const dayOf = (ms: number) => new Date(Math.min(ms, LAST_MS)).toISOString().slice(0, 10)
  const margin = (MAX_OFFSET_HOURS + 1) * HOUR_MS
  // A stored number may have a fraction.
  const numbers = `${bind((first ?? -LAST_MS) - 1)} AND ${bind((last ?? LAST_MS) + 1)}`
  const from = first === undefined ? '0000-' : dayOf(first - margin)
  const until = `${dayOf((last ?? LAST_MS) + margin)}~`
  return `(${sql} BETWEEN ${numbers} OR ${sql} BETWEEN ${bind(from)} AND ${bind(until)})`
}

/** A time in the spelling that Myelin writes, in which times sort as text. */
export function regularTime(sql: string): string {
  const time = `replace(${sql}, '${RAILS_DAY}', '')`
  const trimmed = `WHEN instr(${sql}, '.') THEN rtrim(rtrim(${time}, '0'), '.')`
  return `CASE ${trimmed} WHEN length(${time}) = 5 THEN ${time} || ':00' ELSE ${time} END`
}
