import { QueryUsageError } from '../errors/query-usage-error.js'
import type { ColumnSchema } from '../schema/column.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { shown } from './grammar.js'
import type { Statement } from './sql/statement.js'
import { isNumeric } from './sql/terms.js'

/** A column's new value, or with `adds`, the amount by which it changes. */
export interface Assignment {
  column: ColumnSchema
  value: unknown
  adds?: boolean
  /** Writes the new value, in place of binding `value`. It is given the column's quoted name. */
  sql?(statement: Statement, name: string): string
}

/** Raises a version by one. A table made elsewhere may hold null. */
export function raiseOf(column: ColumnSchema): Assignment {
  const sql: Assignment['sql'] = ({ dialect, bind }, name) =>
    dialect.plus(column, `COALESCE(${name}, 0)`, 1, bind)
  return { column, value: undefined, sql }
}

/** Reads the argument of `update()`. */
export function assignmentsOf(schema: ModelSchema, changes: unknown): Assignment[] {
  const entries = typeof changes === 'object' && changes !== null ? Object.entries(changes) : []
  if (entries.length === 0)
    throw new QueryUsageError(`update() needs at least one column, and got ${shown(changes)}.`)
  const seen = new Set<ColumnSchema>()
  return entries.map(([name, value]) => {
    const column = changeable(schema, name)
    const place = `${schema.name}.${column.property}`
    if (column.readOnly)
      throw new QueryUsageError(`update() cannot set ${place}, which is read-only.`)
    if (value === undefined)
      throw new QueryUsageError(`update() got undefined for ${place}. Pass null, or leave it out.`)
    if (seen.has(column))
      throw new QueryUsageError(`update() got ${place} twice, by property and by column name.`)
    seen.add(column)
    return { column, value }
  })
}

export function additionOf(
  schema: ModelSchema,
  name: string,
  amount: unknown,
  negate = false,
): Assignment {
  const column = changeable(schema, name)
  if (column === schema.version)
    throw new QueryUsageError(`${schema.name}.${column.property} is a version, and is read-only.`)
  if (!isNumeric(column))
    throw new QueryUsageError(
      `${schema.name}.${column.property} is not a number, but ${column.type}.`,
    )
  if (typeof amount === 'number' || typeof amount === 'bigint') {
    return { column, value: negate ? -amount : amount, adds: true }
  }
  if (typeof amount !== 'string' || !/^-?\d+(\.\d+)?$/.test(amount)) {
    throw new QueryUsageError(
      `${schema.name}.${column.property} can change by a number, not by ${shown(amount)}.`,
    )
  }
  const opposite = amount.startsWith('-') ? amount.slice(1) : `-${amount}`
  return { column, value: negate ? opposite : amount, adds: true }
}

function changeable(schema: ModelSchema, name: string): ColumnSchema {
  const column = schema.column(name)
  if (column.primary || schema.lineage.some((type) => type.discriminator?.name === column.name)) {
    throw new QueryUsageError(
      `${schema.name}.${column.property} tells what a row is, so a query cannot change it.`,
    )
  }
  return column
}
