import { type ColumnDefinition, Ddl, type Dialect } from '../../orm/index.js'
import { sameName } from '../inspect/definitions.js'
import type { Attachment, InspectedColumn, InspectedTable } from '../inspect/index.js'
import { familyOf, readAs, strictTypeOf } from '../inspect/index.js'
import type { ColumnChange, NewColumn } from './alterer.js'
import { type FillOptions, type NativeOptions, checkOptions, refusal } from './options.js'

const PLAIN_TEXT = /^((var)?char(acter)?(\(\d+\))?|(tiny|medium|long|ci)?text)$/i

export const typeSql = (dialect: Dialect, column: InspectedColumn): string =>
  column.nativeType ?? Ddl.typeSql(dialect, column)

/** As `Ddl.columnSql`, with a native type and default. `charset` goes right after the type. */
export function columnSql(dialect: Dialect, column: InspectedColumn, charset = ''): string {
  const sql = Ddl.columnSql(dialect, column)
  if (column.autoIncrement && dialect.name === 'sqlite') return sql
  const name = dialect.quote(column.name)
  const rest = sql.slice(`${name} ${Ddl.typeSql(dialect, column)} `.length)
  const fallback = column.nativeDefault && `DEFAULT ${column.nativeDefault}`
  return [name, typeSql(dialect, column), charset, rest, fallback].filter(Boolean).join(' ')
}

/** An enum does, unless its native type or its own clauses hold it to its values. */
export function needsCheck(dialect: Dialect, column: NewColumn): boolean {
  const { nativeType, clauses = '' } = column
  if (!Ddl.needsEnumCheck(dialect, column) || /\bCHECK\b/i.test(clauses)) return false
  return dialect.name === 'sqlite' || !nativeType || PLAIN_TEXT.test(nativeType)
}

/** From here on, a `defaultSql` is a native default like any other. */
const expressionOf = (dialect: Dialect, column: ColumnDefinition) =>
  column.defaultSql && Ddl.defaultSql(dialect, column)

/** The column of an `addColumn()`. */
export function addedColumn(
  dialect: Dialect,
  table: InspectedTable,
  column: ColumnDefinition,
  given: FillOptions,
) {
  const native = nativeFor(dialect, table.name, column, given, ['type', 'default', 'clauses'])
  const nativeType = native.type ?? (table.strict ? strictTypeOf(column) : undefined)
  const nativeDefault = native.default ?? expressionOf(dialect, column)
  const named = Ddl.withEnumType(table.name, column)
  return { ...named, defaultSql: undefined, nativeType, nativeDefault, clauses: native.clauses }
}

/**
 * The two sides of a `changeColumn()`. A column that is to keep its native type has no values to
 * convert.
 */
export function redefined(
  dialect: Dialect,
  table: InspectedTable,
  before: InspectedColumn,
  column: ColumnDefinition,
  given: FillOptions,
): Pick<ColumnChange, 'before' | 'after'> {
  const native = nativeFor(dialect, table.name, column, given, ['type', 'default'])
  if (column.generatedAs)
    throw refusal(
      table.name,
      `"${column.name}" cannot be given generatedAs. Drop it, and add it again.`,
    )
  const nativeDefault = native.default ?? expressionOf(dialect, column)
  const after = { ...column, defaultSql: undefined, nativeType: native.type, nativeDefault }
  const keepsType =
    sameName(native.type, typeSql(dialect, before)) &&
    before.type !== 'enum' &&
    after.type !== 'enum'
  return { before: keepsType ? readAs(dialect, before, after) : before, after }
}

function nativeFor(
  dialect: Dialect,
  table: string,
  column: ColumnDefinition,
  { native = {} }: FillOptions,
  keys: string[],
) {
  const owner = `"native" for "${column.name}"`
  checkOptions(table, owner, native, ['sqlite', 'postgres', 'mysql'])
  for (const options of Object.values<NativeOptions>(native)) {
    checkOptions(table, owner, options, keys)
    const isText = Object.values(options).every((sql) => typeof sql === 'string' && sql.trim())
    if (!isText) throw refusal(table, `${owner} takes only SQL, as text that is not empty.`)
  }
  const own = native[dialect.name] ?? {}
  if (own.default && (column.default != null || column.defaultSql))
    throw refusal(table, `"${column.name}" has two defaults. Keep one.`)
  return own
}

/**
 * The new definition, with what it does not speak of: an SQL default, UNSIGNED, a native enum, and
 * a counter outside the key.
 */
export function inherit(
  dialect: Dialect,
  table: InspectedTable,
  before: InspectedColumn,
  given: InspectedColumn,
) {
  const keepsEnum = before.nativeEnum && given.type === 'enum' && !given.nativeType
  const nativeEnum =
    keepsEnum && (given.nativeEnum ?? true) === true ? before.nativeEnum : given.nativeEnum
  const after = Ddl.withEnumType(table.name, { ...given, nativeEnum })
  if (table.strict) after.nativeType ??= strictTypeOf(after)
  if (familyOf(before) !== familyOf(after)) return after
  // `default: null` is how to drop it.
  if (after.default === undefined && !after.autoIncrement)
    after.nativeDefault ??= before.nativeDefault
  after.unsigned ??= after.nativeType ? / unsigned\b/i.test(after.nativeType) : before.unsigned
  if (after.unsigned && before.nativeType?.endsWith(' zerofill'))
    after.nativeType ??= `${Ddl.typeSql(dialect, after)} ZEROFILL`
  if (
    before.autoIncrement &&
    !before.primary &&
    after.default === undefined &&
    /int$/.test(after.type)
  ) {
    after.autoIncrement = true
  }
  return after
}

/**
 * Myelin's own list of values is written anew. A hand-made one stays, unless the column is given
 * other values.
 */
export function checksFor(
  dialect: Dialect,
  attachments: Attachment[],
  before: InspectedColumn,
  after: InspectedColumn,
) {
  const lists = before.type === 'enum' ? attachments.filter(({ isList }) => isList) : []
  const own = lists.filter(({ isPlain }) => isPlain)
  const valuesOf = ({ values = [] }: InspectedColumn) => JSON.stringify(values.toSorted())
  const isReplaced = after.type === 'enum' && valuesOf(before) !== valuesOf(after)
  const stale = own.length || !isReplaced ? own : lists
  const addsCheck = needsCheck(dialect, after) && (stale.length > 0 || lists.length === 0)
  return { staleChecks: stale.map(({ name }) => name), addsCheck }
}
