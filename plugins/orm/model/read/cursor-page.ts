import { databaseFor } from '../../connection/binding.js'
import type { Database } from '../../connection/database.js'
import { InvalidValueError } from '../../errors/invalid-value-error.js'
import { PageError } from '../../errors/page-error.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { type Cursor, CursorFormat, digestOf, garbledError } from '../../query/cursor/cursor.js'
import type { Place } from '../../query/cursor/places.js'
import { beyond, exactlyAt } from '../../query/cursor/seek.js'
import { type SortTerm, sortColumnsOf, sortTermsOf } from '../../query/cursor/sort-terms.js'
import { type QueryData, changed, narrowed } from '../../query/query-data.js'
import { select } from '../../query/run/read.js'
import type { EagerLoad } from '../relations.js'
import { toModels } from './models.js'
import { pageSize } from './page.js'

export interface CursorPage<M> {
  data: M[]
  /** Null on the last page. */
  nextCursor: string | null
  /** Null on the first page. */
  previousCursor: string | null
  perPage: number
}

/** MySQL's errors for a value that is no date, or is outside a column's character set. */
const MYSQL_VALUE_ERRORS = [1267, 1292, 1525, 3854, 3988]
const POSTGRES_VALUE_ERROR = /^22...$/

export async function readCursorPage(
  query: QueryData,
  loads: readonly EagerLoad[],
  given: unknown,
  askedSize: unknown,
): Promise<CursorPage<unknown>> {
  const { shape } = query
  const db = databaseFor(shape.schema)
  const terms = await sortTermsOf(db, shape, sortColumnsOf(shape))
  const format = new CursorFormat(db.dialect.name, terms)
  const perPage = pageSize(askedSize)
  const held = given == null || given === '' ? undefined : format.read(given)
  const { cursor, parts, selection, result } = await readBeyond(db, query, terms, held, perPage + 1)

  const isBackward = cursor?.isBackward ?? false
  const places = result.rows.map((row) => placesOf(terms, row))
  assertNoTies(shape.schema.name, places)
  const onward =
    places.length > perPage
      ? format.write({ isBackward, isInclusive: false, places: places[perPage - 1] })
      : null
  // From an empty page, the way back starts just where the cursor has stopped.
  const turn =
    places.length > 0
      ? { isInclusive: false, places: places[0] }
      : cursor && { ...cursor, isInclusive: !cursor.isInclusive }
  const back = cursor && turn ? format.write({ ...turn, isBackward: !isBackward }) : null

  const rows = result.rows.slice(0, perPage)
  if (isBackward) rows.reverse()
  const data = await toModels(db, query, loads, selection, { ...result, rows }, parts.added)
  const [nextCursor, previousCursor] = isBackward ? [back, onward] : [onward, back]
  return { data, nextCursor, previousCursor, perPage }
}

/** The nearest rows beyond a cursor, nearest first. */
async function readBeyond(
  db: Database,
  query: QueryData,
  terms: SortTerm[],
  held: Cursor | undefined,
  count: number,
) {
  try {
    const cursor = held && (await completed(db, query, terms, held))
    const rest = cursor ? narrowed(query, (keep) => beyond(keep, terms, cursor)) : query
    return { cursor, ...(await readPlaced(db, rest, terms, cursor?.isBackward ?? false, count)) }
  } catch (error) {
    if (!held || !isAboutAValue(error)) throw error
    // If the query's own values are at fault, this throws their error.
    if (!db.inTransaction()) await readPlaced(db, query, terms, false, 1)
    throw garbledError()
  }
}

/** Rows that each end in their places. */
function readPlaced(
  db: Database,
  query: QueryData,
  terms: SortTerm[],
  isBackward: boolean,
  count: number,
) {
  const ordered = changed(query, (keep) => ({
    orders: terms.map((term) => ({
      kind: 'raw',
      sql: term.orderSql(term.descending !== isBackward),
    })),
    limit: keep(count),
    offset: undefined,
  }))
  return select(db, ordered, (compiler) => {
    const places = terms.map(({ cell }, at) => `${cell} AS myelin_place_${at}`)
    const cells = [...compiler.linkCells(), ...places]
    return { sql: compiler.rows(cells), added: cells.length }
  })
}

function placesOf(terms: SortTerm[], row: unknown[]): Place[] {
  return row.slice(-terms.length) as Place[]
}

/** Reads the places that were too long for the cursor from its row. */
async function completed(db: Database, query: QueryData, terms: SortTerm[], cursor: Cursor) {
  if (!cursor.places.some(Array.isArray)) return cursor as Cursor<Place>
  const ofKey = <Item>(items: Item[]) => items.filter((_, at) => terms[at].column.primary)
  const keyed = narrowed(query, (keep) =>
    exactlyAt(keep, ofKey(terms), ofKey(cursor.places) as Place[]),
  )
  const [row] = (await readPlaced(db, keyed, terms, false, 1)).result.rows
  const places = cursor.places.map((held, at) => {
    if (!Array.isArray(held)) return held
    const place = row && placesOf(terms, row)[at]
    if (row && digestOf(place) === held[0]) return place
    throw new PageError('The row of this cursor has changed. Start again without it.')
  })
  return { ...cursor, places }
}

/** Only the database knows all that a column takes, so it is the one to refuse a forged place. */
function isAboutAValue(error: unknown): boolean {
  const { code, errno } = Object(Object(error).cause)
  return (
    error instanceof InvalidValueError ||
    POSTGRES_VALUE_ERROR.test(code) ||
    MYSQL_VALUE_ERRORS.includes(errno)
  )
}

function assertNoTies(model: string, places: Place[][]): void {
  const isTie = (row: Place[], at: number) =>
    at > 0 && row.every((place, term) => place === places[at - 1][term])
  if (!places.some(isTie)) return
  throw new QueryUsageError(
    `${model}.cursorPaginate() got two rows with one key, which a cursor cannot tell apart. If a join repeats them, use whereHas() or distinct().`,
  )
}
