import type { Dialect } from '../dialects/dialect.js'
import { QueryError } from '../errors/query-error.js'
import type { ColumnSchema } from '../schema/column.js'
import { type Expression, isStar, parseSelection, rawSql } from './grammar.js'
import type { QueryState, RawSql } from './query-state.js'
import type { Sources } from './sources.js'
import { fieldTerm, type SqlTerm, termOf } from './terms.js'

/** A selected value whose name is known before the query runs. */
export interface Cell {
  name: string
  term: SqlTerm
  /** Set if it is a column of the model under its own name. */
  column?: ColumnSchema
}

/** What a SELECT gives: the cells, and after them whatever the raw SQL adds. */
export interface Selection {
  cells: readonly Cell[]
  /** The SQL of the cells. */
  sql: string
  raws: readonly RawSql[]
  /** Whether it is just the model's columns, in order. */
  whole: boolean
}

const EVERYTHING = [parseSelection('*')]
const wholeRows = new WeakMap<object, Partial<Record<Dialect['name'], Selection>>>()

export function selectionOf(dialect: Dialect, sources: Sources, { selection, alias, schema }: QueryState): Selection {
  if (selection || alias) return resolve(dialect, sources, selection ?? EVERYTHING)
  let cached = wholeRows.get(schema.columns)
  if (!cached) wholeRows.set(schema.columns, (cached = {}))
  return (cached[dialect.name] ??= resolve(dialect, sources, EVERYTHING))
}

export function sharedName(name: string): QueryError {
  return new QueryError(`Two values of the result would be named "${name}". Give one another name with "as".`)
}

function resolve(dialect: Dialect, sources: Sources, items: readonly (Expression | RawSql)[]): Selection {
  const named = new Map<string, Cell>()
  const raws: RawSql[] = []
  for (const item of items) {
    const found = item.kind === 'raw' ? item : cellsOf(dialect, sources, item)
    if (!Array.isArray(found)) raws.push(found)
    else {
      for (const cell of found) {
        const earlier = named.get(cell.name)
        if (earlier && earlier.term.sql !== cell.term.sql) throw sharedName(cell.name)
        named.set(cell.name, cell)
      }
    }
  }
  const cells = [...named.values()]
  const { columns } = sources.schema
  return {
    cells,
    raws,
    sql: cells.map(({ name, term }) => `${term.readable} AS ${dialect.quote(name)}`).join(', '),
    whole: raws.length === 0 && cells.length === columns.length && cells.every((cell, i) => cell.column === columns[i]),
  }
}

function cellsOf(dialect: Dialect, sources: Sources, item: Expression): Cell[] | RawSql {
  if (!isStar(item)) {
    const term = termOf(dialect, sources, item)
    const name = item.alias ?? item.aggregate ?? item.name
    const own = term.field?.source === sources.main ? term.field.column : undefined
    return [{ name, term, column: own === sources.schema.findColumn(name) ? own : undefined }]
  }
  const source = item.table === undefined ? sources.main : sources.source(item.table)
  if (!source.schema) return rawSql(`${dialect.quote(source.alias)}.*`)
  return (source.whole ? source.schema.columns : source.schema.ownColumns).map((column) => ({
    name: column.name,
    term: fieldTerm(dialect, { source, column, sql: sources.sqlOf(column, source) }),
    column: source.whole ? column : undefined,
  }))
}
