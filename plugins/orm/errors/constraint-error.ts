import { QueryError } from './query-error.js'

export interface Violation {
  sql: string
  cause: unknown
  table?: string
  columns?: string[]
  /** The constraint's name, or on SQLite the text of a check that has none. */
  constraint?: string
}

/** A write broke a rule of its table. */
export abstract class ConstraintError extends QueryError {
  /** The table that was written to. */
  readonly table: string | undefined
  /** The names of the columns at fault, for a unique or a not-null constraint. Otherwise empty. */
  readonly columns: string[]

  /** @internal */
  constructor(
    code: `E_${string}`,
    problem: string,
    { sql, cause, table, columns = [], constraint }: Violation,
  ) {
    const source = table ?? (sql === 'COMMIT' ? 'the commit failed' : 'a table')
    const place = `${source}${columns.length ? ` (${columns.join(', ')})` : ''}`
    super(`${place}: ${problem}${constraint ? ` (${constraint})` : ''}`, sql, cause, code)
    this.table = table
    this.columns = columns
  }
}
