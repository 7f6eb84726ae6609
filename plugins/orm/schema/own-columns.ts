import { randomUUID } from 'node:crypto'
import { MyelinError } from '../../../kernel/index.js'
import type { ColumnSchema } from './column.js'
import type { Declarations } from './declarations.js'
import { camelCase, snakeCase } from './naming.js'

type Declared = Declarations['columns'][number]
type Table = NonNullable<Declarations['table']>

/**
 * The columns of a model's own table: its key, what it declares, and what its @Table options add.
 */
export function ownColumnsOf(
  model: string,
  table: Table,
  declared: Declared[],
  inheritedKey?: ColumnSchema,
): ColumnSchema[] {
  // A class may declare again what a plain base class did.
  const columns = new Map(declared.map((column) => [column.property, column]))
  const take = (written: string, fallback: Omit<Declared, 'name' | 'property'>): Declared => {
    const found = columns.get(written) ?? [...columns.values()].find(({ name }) => name === written)
    if (found) columns.delete(found.property)
    return found ?? { ...fallback, property: camelCase(written), name: snakeCase(written) }
  }

  const marked = declared.filter(({ primary }) => primary).map(({ property }) => property)
  const key = inheritedKey
    ? { ...inheritedKey, autoIncrement: false, generate: undefined }
    : asKey(take(table.primaryKey ?? marked[0] ?? 'id', { type: 'int' }))
  if ([...columns.values()].some(({ primary }) => primary)) {
    const advice =
      'Use a column that is unique by itself. If the table has none, mark one of them, and change a row with ' +
      `${model}.where({ … }).update() or .delete(): a model refuses to change rows that share its key.`
    throw new MyelinError('E_MODEL', `${model} has two keys, but a key is one column. ${advice}`)
  }
  const stamps = table.timestamps
    ? ['createdAt', 'updatedAt'].map((name) => take(name, { type: 'datetime' }))
    : []
  const discriminator = table.discriminator
    ? [take(table.discriminator, { type: 'string', index: true })]
    : []
  const managed = [...discriminator, ...stamps].map((column) => ({ ...column, readOnly: true }))
  return [key, ...columns.values(), ...managed].map((column) => ({ ...column, table: table.name }))
}

function asKey(column: Declared): Declared {
  const autoIncrement =
    column.autoIncrement ??
    (!column.generate && (column.type === 'int' || column.type === 'bigint'))
  const generate = column.generate ?? (column.type === 'uuid' ? () => randomUUID() : undefined)
  return { ...column, primary: true, nullable: false, autoIncrement, generate }
}
