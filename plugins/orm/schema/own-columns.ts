import { randomUUID } from 'node:crypto'
import { MyelinError } from '../../../kernel/index.js'
import { conflictIn } from './check-column.js'
import type { ColumnSchema } from './column.js'
import type { Declarations } from './declarations.js'
import type { Key } from './key.js'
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
  inheritedKey?: Key,
): ColumnSchema[] {
  // A class may declare again what a plain base class did.
  const columns = new Map(declared.map((column) => [column.property, column]))
  const find = (written: string) =>
    columns.get(written) ?? [...columns.values()].find(({ name }) => name === written)
  const take = (written: string, fallback: Omit<Declared, 'name' | 'property'>): Declared => {
    const found = find(written)
    if (found) columns.delete(found.property)
    return found ?? { ...fallback, property: camelCase(written), name: snakeCase(written) }
  }

  const marked = [...columns.values()].filter(({ primary }) => primary)
  const usual = table.view && !find('id') ? [] : ['id']
  const names = [table.primaryKey ?? (marked.length ? marked.map((c) => c.property) : usual)].flat()
  const unknown = names.find((name) => !find(name))
  if (names.length > 1 && unknown !== undefined) {
    const reason = `has "${unknown}" in its key, but no such column. Declare it with @Column.`
    throw new MyelinError('E_MODEL', `${model} ${reason}`)
  }
  const key = inheritedKey
    ? inheritedKey.map((column) => ({ ...column, autoIncrement: false, generate: undefined }))
    : names.map((name) => asKey(take(name, { type: 'int' }), names.length === 1))
  const stray = [...columns.values()].find(({ primary }) => primary)
  if (stray) {
    const reason = `has two keys: "${stray.property}" is marked as primary, but is not in the key of its @Table.`
    throw new MyelinError('E_MODEL', `${model} ${reason}`)
  }

  const stamps = table.timestamps
    ? ['createdAt', 'updatedAt'].map((name) => take(name, { type: 'datetime' }))
    : []
  if (table.softDelete) stamps.push({ ...take('deletedAt', { type: 'datetime' }), nullable: true })
  const nullable = table.discriminatorValue === null || undefined
  const discriminator = table.discriminator
    ? [take(table.discriminator, { type: 'string', index: true, nullable })]
    : []
  const versionName = versionNameOf(table)
  const version = versionName
    ? [asVersion(model, take(versionName, { type: 'int', default: 1 }))]
    : []
  const managed = [...discriminator, ...stamps, ...version].map((column) => ({
    ...column,
    readOnly: true,
  }))
  const cast = [...key, ...managed].find((column) => column.cast)
  if (cast) {
    const reason = 'cannot have a cast, as it is a key, a discriminator, a timestamp or a version.'
    throw new MyelinError('E_MODEL', `${model}.${cast.property} ${reason}`)
  }
  const misfit = key.find((column) => conflictIn(column))
  if (misfit) throw new MyelinError('E_MODEL', `${model}.${misfit.property} ${conflictIn(misfit)}.`)
  return [...key, ...columns.values(), ...managed].map((column) => ({
    ...column,
    table: table.name,
  }))
}

export function versionNameOf({ version }: Table): string | undefined {
  return version === true ? 'version' : version || undefined
}

function asVersion(model: string, column: Declared): Declared {
  if ((column.type !== 'int' && column.type !== 'bigint') || column.array || column.generatedAs) {
    const reason = 'is a version, so it must be an int or a bigint that Myelin can write.'
    throw new MyelinError('E_MODEL', `${model}.${column.property} ${reason}`)
  }
  return column.default == null && !column.defaultSql ? { generate: () => 1, ...column } : column
}

/** A column that is the whole key gets its values by itself, if its type allows. */
function asKey(column: Declared, isWhole: boolean): Declared {
  const isNumber = column.type === 'int' || column.type === 'bigint'
  const autoIncrement =
    column.autoIncrement ?? (isWhole && isNumber && !column.generate && !column.defaultSql)
  const isRandom = isWhole && column.type === 'uuid'
  const generate = column.generate ?? (isRandom ? () => randomUUID() : undefined)
  return { ...column, primary: true, nullable: false, autoIncrement, generate }
}
