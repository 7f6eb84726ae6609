// A cursor is `v1.<payload>.<check>`. The payload is JSON in base64url: an operator, and a place
// for each term. The check is a digest of the payload and the order. It tells a garbled cursor or
// another order's, but it is no signature: a forged cursor only chooses where a page starts.
import { createHash } from 'node:crypto'
import { PageError } from '../../errors/page-error.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import type { Place } from './places.js'
import type { SortTerm } from './sort-terms.js'

const MAX_CURSOR_LENGTH = 2048
const FORMAT = /^v1\.([\w-]+)\.([\w-]+)$/
const DIGEST_LENGTH = 12
const OPERATORS = ['>', '>=', '<', '<=']

/** Stands for a place that is too long for a cursor, and must be read from the row again. */
export type Digest = [digest: string]

export interface Cursor<Held = Place | Digest> {
  isBackward: boolean
  /** Whether the page takes in the row at these places. */
  isInclusive: boolean
  places: Held[]
}

export function digestOf(value: unknown): string {
  const digest = createHash('sha256').update(JSON.stringify(value)).digest('base64url')
  return digest.slice(0, DIGEST_LENGTH)
}

export function garbledError(): PageError {
  return new PageError('The cursor is not one of this list in this order. Start again without it.')
}

/** Writes and reads the cursors of one order. */
export class CursorFormat {
  readonly #order: unknown

  constructor(
    dialect: string,
    private readonly terms: readonly SortTerm[],
  ) {
    const described = terms.map(({ column, descending }) => [
      column.table,
      column.name,
      column.type,
      descending,
    ])
    this.#order = [dialect, described]
  }

  write({ isBackward, isInclusive, places }: Cursor<Place>): string {
    const operator = `${isBackward ? '<' : '>'}${isInclusive ? '=' : ''}`
    const held: (Place | Digest)[] = [...places]
    const sizeAt = (at: number) => Buffer.byteLength(JSON.stringify(places[at]))
    const shortenable = places
      .map((_, at) => at)
      .filter((at) => !this.terms[at].column.primary)
      .sort((a, b) => sizeAt(a) - sizeAt(b))
    for (;;) {
      const payload = Buffer.from(JSON.stringify([operator, ...held])).toString('base64url')
      const cursor = `v1.${payload}.${digestOf([this.#order, payload])}`
      if (cursor.length <= MAX_CURSOR_LENGTH) return cursor
      const longest = shortenable.pop()
      if (longest === undefined) throw this.#tooLong()
      held[longest] = [digestOf(places[longest])]
    }
  }

  read(given: unknown): Cursor {
    const match =
      typeof given === 'string' && given.length <= MAX_CURSOR_LENGTH && FORMAT.exec(given)
    if (!match || match[2] !== digestOf([this.#order, match[1]])) throw garbledError()
    const [operator, ...places] = parsed(match[1])
    const isHeld = (place: unknown, at: number) =>
      place === null ||
      Number.isFinite(place) ||
      typeof place === 'string' ||
      (Array.isArray(place) && !this.terms[at].column.primary)
    if (typeof operator !== 'string' || !OPERATORS.includes(operator)) throw garbledError()
    if (places.length !== this.terms.length || !places.every(isHeld)) throw garbledError()
    return {
      isBackward: operator.startsWith('<'),
      isInclusive: operator.endsWith('='),
      places: places as Cursor['places'],
    }
  }

  #tooLong(): Error {
    const { table } = this.terms[0].column
    return new QueryUsageError(
      `a row of ${table} has a key that is too long for a cursor of ${MAX_CURSOR_LENGTH} characters. Use paginate().`,
    )
  }
}

function parsed(payload: string): unknown[] {
  try {
    const value: unknown = JSON.parse(Buffer.from(payload, 'base64url').toString())
    return Array.isArray(value) ? value : []
  } catch {
    return []
  }
}
