import type { Keep, RawSql } from '../query-data.js'
import { NEVER } from '../sql/keys.js'
import { type Cursor, garbledError } from './cursor.js'
import type { Place } from './places.js'
import type { SortTerm } from './sort-terms.js'

/** Writes `term`, an operator and a place. Call it in the order of the SQL. */
type Compare = (term: SortTerm, operator: string, place: string | number) => string

const ALWAYS = '1 = 1'

function rawTest(keep: Keep, write: (compare: Compare) => string): RawSql {
  const values: unknown[] = []
  const sql = write((term, operator, place) => {
    const operand = term.operand(place)
    if (!operand) throw garbledError()
    values.push(operand[1])
    return `${term.compared} ${operator} ${operand[0]}`
  })
  return { kind: 'raw', sql, slot: keep(values) }
}

/**
 * The test for the rows beyond a cursor, as `a >= ? AND (a > ? OR b > ?)`. An index can serve its
 * first part.
 */
export function beyond(keep: Keep, terms: SortTerm[], cursor: Cursor<Place>): RawSql {
  return rawTest(keep, (compare) => {
    const past = (at: number, orEqual: boolean): string => {
      const [term, place] = [terms[at], cursor.places[at]]
      const descends = term.descending !== cursor.isBackward
      const endsInNull = term.isNullLeast === descends
      const isNull = `${term.sorted} IS NULL`
      if (place === null && endsInNull) return orEqual ? isNull : NEVER
      if (place === null) return orEqual ? ALWAYS : `${term.sorted} IS NOT NULL`
      const test = compare(term, `${descends ? '<' : '>'}${orEqual ? '=' : ''}`, place)
      return term.isNullable && endsInNull ? `(${test} OR ${isNull})` : test
    }
    const from = (at: number): string =>
      at === terms.length - 1
        ? past(at, cursor.isInclusive)
        : `${past(at, true)} AND (${past(at, false)} OR (${from(at + 1)}))`
    return from(0)
  })
}

/** The test for the row that has these places. */
export function exactlyAt(keep: Keep, terms: SortTerm[], places: Place[]): RawSql {
  return rawTest(keep, (compare) => {
    const tests = terms.map((term, at) => {
      const place = places[at]
      return place === null ? `${term.sorted} IS NULL` : compare(term, '=', place)
    })
    return tests.join(' AND ')
  })
}
