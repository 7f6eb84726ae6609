import { PageError } from '../../errors/page-error.js'
import { parseTerm, readCount, shown } from '../../query/grammar.js'
import {
  type QueryData,
  type QueryShape,
  changed,
  isGrouped,
  ownColumn,
} from '../../query/query-data.js'
import { readAggregate } from '../../query/run/read.js'
import type { EagerLoad } from '../relations.js'
import { readModels } from './models.js'

export interface Page<M> {
  data: M[]
  /** The rows of all pages. */
  total: number
  /** From 1. */
  page: number
  perPage: number
  /** 1 if there are no rows. */
  lastPage: number
  /** Null on the first page. Past the end, it is the last one. */
  previousPage: number | null
  nextPage: number | null
}

const DEFAULT_SIZE = 20
/** The most that text, which is likely a client's, may ask for. */
const MAX_ASKED_SIZE = 100

export async function readPage(
  query: QueryData,
  loads: readonly EagerLoad[],
  askedPage: unknown,
  askedSize: unknown,
): Promise<Page<unknown>> {
  const page = positive('page', askedPage, 1)
  const perPage = pageSize(askedSize)
  const whole = changed(query, { limit: undefined, offset: undefined })
  const total = (await readAggregate(whole, parseTerm('COUNT(*)'))) as number
  const offset = (page - 1) * perPage
  const slice = changed(whole, (keep, shape) => ({
    orders: stableOrder(shape),
    limit: keep(perPage),
    offset: keep(offset),
  }))
  const data = offset < total ? await readModels(slice, loads) : []
  const lastPage = Math.max(1, Math.ceil(total / perPage))
  const previousPage = page > 1 ? Math.min(page - 1, lastPage) : null
  return {
    data,
    total,
    page,
    perPage,
    lastPage,
    previousPage,
    nextPage: page < lastPage ? page + 1 : null,
  }
}

export function pageSize(asked: unknown): number {
  const size = positive('page size', asked, DEFAULT_SIZE)
  return typeof asked === 'string' ? Math.min(size, MAX_ASKED_SIZE) : size
}

function positive(what: string, value: unknown, fallback: number): number {
  if (value == null || value === '') return fallback
  const count = readCount(value)
  if (!count)
    throw new PageError(`The ${what} must be a whole number from 1 up, not ${shown(value)}.`)
  return count
}

/** Breaks ties, or a row could show on two pages and another on none. */
function stableOrder(shape: QueryShape): QueryShape['orders'] {
  const { orders, schema } = shape
  const last = orders.at(-1)
  // An index serves the order only if all of it runs one way.
  const descending = last?.kind === 'order' && last.descending
  const columns =
    schema.key.length > 0 ? schema.key : schema.columns.filter((c) => c.type !== 'json')
  const key = columns.map((column) => ownColumn(shape, column))
  const unique = isGrouped(shape) ? shape.groups : shape.distinct ? (shape.selection ?? key) : key
  const ties = [...unique].filter((by) => by.kind === 'expression').filter((by) => by.name !== '*')
  return [...orders, ...ties.map((by) => ({ kind: 'order' as const, by, descending }))]
}
