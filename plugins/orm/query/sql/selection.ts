import type { Result } from '../../connection/database.js'
import type { Dialect } from '../../dialects/dialect.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import type { ColumnSchema, ColumnType } from '../../schema/column.js'
import { hiddenNamesOf } from '../../schema/declarations.js'
import { isStar, parseRaw, parseSelection, readSelection, shown } from '../grammar.js'
import type { Expression, Keep, QueryShape, RawSql, RelatedAggregate } from '../query-data.js'
import type { Sources } from './sources.js'
import { aggregateTerm, fieldTerm, type SqlTerm, termOf } from './terms.js'

/** A selected value whose name is known before the query runs. */
export interface Cell {
  name: string
  term: SqlTerm
  /** Set if it is a column of the model under its own name. */
  column?: ColumnSchema
  /** A hidden column that only a star asked for. A model holds it, and a plain row does not. */
  isHidden?: boolean
}

/** What a SELECT gives: the cells, and after them whatever raw SQL and subqueries add. */
export interface Selection {
  cells: readonly Cell[]
  /** The SQL of the cells. */
  sql: string
  raws: readonly (RawSql | (RelatedAggregate & Pick<SqlTerm, 'decode'>))[]
  /** The hidden columns, in lower case, of the tables whose star is left to the database. */
  hiddenNames: ReadonlySet<string>
  /** Whether it is just the model's columns, in order. */
  whole: boolean
}

const EVERYTHING = [parseSelection('*')]
const RAW_TYPES = ['string', 'int', 'float', 'bigint', 'bool', 'datetime', 'json']
const RAW_ALIAS = /\sas\s+["`]?([\p{L}\p{N}_]+)["`]?\s*$/iu
/** One call of COUNT, with brackets up to two deep inside it, and an alias. */
const RAW_COUNT = /^\s*count\s*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)\s+as\s+\S+\s*$/i
const wholeRows = new WeakMap<object, Partial<Record<Dialect['name'], Selection>>>()

export function selectionOf(
  dialect: Dialect,
  sources: Sources,
  { selection, schema }: QueryShape,
): Selection {
  if (selection || sources.main.alias !== schema.table)
    return resolve(dialect, sources, selection ?? EVERYTHING)
  let cached = wholeRows.get(schema.columns)
  if (!cached) wholeRows.set(schema.columns, (cached = {}))
  return (cached[dialect.name] ??= resolve(dialect, sources, EVERYTHING))
}

/** Reads the arguments of `selectRaw`. */
export function rawSelection(
  sql: string,
  values: unknown,
  given: ColumnType | undefined,
  keep: Keep,
): Expression | RawSql {
  const raw = parseRaw(sql, values, keep)
  const known = raw.slot === undefined && !given ? readSelection(sql) : undefined
  if (known?.aggregate && known.alias) return known
  const type = given ?? (RAW_COUNT.test(sql) ? 'int' : undefined)
  if (!type) return raw
  const name = RAW_ALIAS.exec(sql)?.[1]
  if (name && RAW_TYPES.includes(type)) return { ...raw, result: { name, type } }
  throw new QueryUsageError(
    `To read ${shown(sql)} as a type, end it in "as name" and pass one of: ${RAW_TYPES.join(', ')}.`,
  )
}

/** How to read the value at `index` of a row, which the database calls `name`. */
export function decoderAt(
  dialect: Dialect,
  { cells, raws }: Selection,
  index: number,
  name: string,
): SqlTerm['decode'] {
  if (index < cells.length) return cells[index].term.decode
  const item = raws.find((one) => (one.kind === 'raw' ? one.result?.name : one.name) === name)
  if (item?.kind === 'related') return item.decode
  const result = item?.result
  const decode = result && dialect.decoder(result)
  // An expression is true if it is any number but zero.
  if (result?.type === 'bool')
    return (raw) => (typeof raw !== 'object' && Number(raw) ? true : decode!(raw))
  return result?.type === 'string' ? String : decode
}

/**
 * Takes the hidden columns out of a result, where a star over a table with no known model has
 * brought them.
 */
export function withoutHidden({ cells, hiddenNames }: Selection, result: Result): Result {
  if (hiddenNames.size === 0) return result
  const isShown = result.columns.map(
    (name, index) => index < cells.length || !hiddenNames.has(name.toLowerCase()),
  )
  const shownOf = <Item>(items: Item[]) => items.filter((_, index) => isShown[index])
  return { ...result, columns: shownOf(result.columns), rows: result.rows.map(shownOf) }
}

export function sharedName(name: string): QueryUsageError {
  return new QueryUsageError(
    `Two values of the result would be named "${name}". Give one another name with "as".`,
  )
}

/** Drivers take the names of a result for an object's keys, which would move or refuse these. */
function labelOf(name: string): string {
  return /^(\d+|__\w+__)$/.test(name) ? `myelin_${name}` : name
}

function resolve(
  dialect: Dialect,
  sources: Sources,
  items: NonNullable<QueryShape['selection']>,
): Selection {
  const named = new Map<string, Cell>()
  const raws: Selection['raws'][number][] = []
  const hiddenNames = new Set<string>()
  for (const item of items) {
    if (item.kind === 'related') {
      if (raws.some((other) => other.kind === 'related' && other.name === item.name))
        throw sharedName(item.name)
      raws.push({ ...item, decode: relatedDecoder(dialect, item) })
      continue
    }
    const found = item.kind === 'raw' ? item : cellsOf(dialect, sources, item)
    if (!Array.isArray(found)) {
      if (item.kind !== 'raw')
        hiddenNamesOf(sources.source(item.table!).table)?.forEach((name) => hiddenNames.add(name))
      // PostgreSQL would put an alias without quotes in lower case.
      raws.push({
        ...found,
        sql: found.sql.replace(RAW_ALIAS, (_, name: string) => ` AS ${dialect.quote(name)}`),
      })
    } else {
      for (const cell of found) {
        const earlier = named.get(cell.name)
        if (earlier && earlier.term.sql !== cell.term.sql) throw sharedName(cell.name)
        if (!earlier || !cell.isHidden) named.set(cell.name, cell)
      }
    }
  }
  const cells = [...named.values()]
  const { columns } = sources.schema
  return {
    cells,
    raws,
    hiddenNames,
    sql: cells
      .map(({ name, term }) => `${term.readable} AS ${dialect.quote(labelOf(name))}`)
      .join(', '),
    whole:
      raws.length === 0 &&
      cells.length === columns.length &&
      cells.every((cell, i) => cell.column === columns[i]),
  }
}

function relatedDecoder(dialect: Dialect, { relation, name, of }: RelatedAggregate) {
  if (!of) return dialect.decoder({ name, type: 'bool' })
  const column = of.name === '*' ? undefined : relation.target.column(of.name)
  return aggregateTerm(dialect, of, { sql: of.name, column }).decode
}

function cellsOf(dialect: Dialect, sources: Sources, item: Expression): Cell[] | RawSql {
  if (!isStar(item)) {
    const term = termOf(dialect, sources, item)
    const name = item.alias ?? item.aggregate ?? item.name
    const own = term.field?.source === sources.main ? term.field.column : undefined
    return [{ name, term, column: own === sources.schema.findColumn(name) ? own : undefined }]
  }
  const source = item.table === undefined ? sources.main : sources.source(item.table)
  if (!source.schema) return { kind: 'raw', sql: `${dialect.quote(source.alias)}.*` }
  const columns = source.whole
    ? source.schema.columns
    : source.schema.ownColumns.filter(({ hidden }) => !hidden)
  return columns.map((column) => ({
    name: column.name,
    term: fieldTerm(dialect, { source, column, sql: sources.sqlOf(column, source) }),
    column: source.whole ? column : undefined,
    isHidden: column.hidden,
  }))
}
