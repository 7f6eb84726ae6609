import type { ColumnDefinition } from '../schema/column.js'
import { type Aggregate, type AggregateName, BaseDialect } from './base-dialect.js'
import type { Bind, SqlValue } from './dialect.js'
import { type Canonical, canonical } from './values.js'

export class PostgresDialect extends BaseDialect {
  readonly name = 'postgres'
  readonly maxParameters = 65_535
  protected readonly doubleType = 'DOUBLE PRECISION'

  placeholder(position: number): string {
    return `$${position}`
  }

  protected bindable(_column: ColumnDefinition, value: Canonical): SqlValue {
    return value
  }

  readable(_column: ColumnDefinition, sql: string): string {
    return sql
  }

  comparable(column: ColumnDefinition, sql: string): string {
    // Left to take the column's type, an operand out of its range would be an error. An index serves both types.
    return column.type === 'int' && sql[0] === '$' ? `${sql}::bigint` : sql
  }

  inList(column: ColumnDefinition, sql: string, values: readonly unknown[], bind: Bind): string {
    if (column.type === 'int') {
      // PostgreSQL hashes a long list only if it has the column's very type, so what cannot match is left out instead.
      const numbers = values.map((value) => canonical(column, value) as number)
      return `${sql} = ANY(${bind(`{${numbers.filter((number) => number === (number | 0)).join(',')}}`)})`
    }
    const items = values.map((value) => `"${String(canonical(column, value)).replace(/["\\]/g, '\\$&')}"`)
    return `${sql} = ANY(${bind(`{${items.join(',')}}`)})`
  }

  protected override summarize(name: AggregateName, column: ColumnDefinition, sql: string): Aggregate {
    // Neither type has a MIN or a MAX.
    if (column.type === 'uuid') return super.summarize(name, column, `${sql}::text COLLATE "C"`)
    if (column.type !== 'bool') return super.summarize(name, column, sql)
    const call = `${name === 'min' ? 'BOOL_AND' : 'BOOL_OR'}(${sql})`
    return { readable: call, comparable: call, decode: Boolean }
  }
}
