import { types } from 'node:util'
import { splitAtPlaceholders } from '../../connection/placeholders.js'
import type { Bind, Dialect, SqlValue } from '../../dialects/dialect.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { shown } from '../grammar.js'
import type { RawSql } from '../query-data.js'

/**
 * The values of one statement. Its text must be written from left to right, so that they are in
 * order.
 */
export class Statement {
  readonly dialect: Dialect
  readonly values: SqlValue[] = []
  /** Whether a condition reads another table, or its own again. */
  hasSubquery = false
  readonly bind: Bind = (value) => this.dialect.placeholder(this.values.push(value))

  constructor(dialect: Dialect) {
    this.dialect = dialect
  }

  /** Binds a value for which no column gives a type. */
  bindUntyped(value: unknown, place: string): string {
    if (types.isDate(value))
      return this.bind(this.dialect.encodeOperand({ name: place, type: 'datetime' }, value))
    if (typeof value === 'bigint') return this.bind(String(value))
    if (typeof value === 'string')
      return this.bind(this.dialect.encodeOperand({ name: place, type: 'text' }, value))
    if (value === null || typeof value === 'boolean' || Number.isFinite(value))
      return this.bind(value as SqlValue)
    throw new QueryUsageError(
      `${shown(place)} takes text, a number, a boolean, a date or null, not ${shown(value)}.`,
    )
  }

  raw({ sql, slot }: RawSql, queryValues: readonly unknown[]): string {
    const values = slot === undefined ? [] : (queryValues[slot] as unknown[])
    const [first, ...rest] = splitAtPlaceholders(sql, this.dialect.name)
    if (rest.length !== values.length) {
      throw new QueryUsageError(
        `${shown(sql)} has ${rest.length} placeholders, but got ${values.length} values.`,
      )
    }
    const text =
      first + rest.map((piece, index) => this.bindUntyped(values[index], sql) + piece).join('')
    // A comment at the end would swallow the clauses that follow.
    return /--|#/.test(text) ? `${text}\n` : text
  }
}
