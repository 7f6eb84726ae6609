import type { Dialect, TableDefinition } from '../../../orm/index.js'
import type { Attachment, InspectedColumn, InspectedTable } from '../../inspect/index.js'
import { familyOf, readAs, strictTypeOf, withoutList } from '../../inspect/index.js'
import { typeOf } from '../columns.js'
import { TableChange } from '../table-change.js'
import { refusal } from './refusal.js'

/** The native types that differ from a VARCHAR only in their length. */
const PLAIN_TEXT = /^((tiny|medium|long|\w+_)?text|clob|[a-z ]*char[a-z ]*)(\(\d+\))?$/i
const BIT_DEFAULT = /^b'([01])'$/

/**
 * The change from a table to its model's, with all taken out of the comparison that a model has no
 * words for.
 */
export function alignColumns(
  dialect: Dialect,
  table: InspectedTable,
  declaredTable: TableDefinition,
  attachments: Attachment[],
) {
  const wanted = withWholeKey(table, declaredTable)
  const { kept, dropped, renames } = new TableChange(table, wanted)
  const pairs = kept.map(([found, declared]) => {
    const from = reread(dialect, table, found, declared, attachments)
    checkChange(table, found, from, declared)
    return { found, declared, from, to: carryOver(from, declared) }
  })
  const counted = dropped.find(hasOwnCounter)
  if (counted)
    throw refusal(
      `"${table.name}.${counted.name}" would be dropped, and its counter cannot be brought back`,
    )
  // No model can have made a generated column, so one that is not declared was not removed from a
  // model either.
  const current = table.columns.filter((column) => !column.generated || !dropped.includes(column))
  return new TableChange(
    {
      ...table,
      columns: current.map((column) => pairs.find(({ found }) => found === column)?.from ?? column),
    },
    {
      ...wanted,
      columns: wanted.columns.map(
        (column) => pairs.find(({ declared }) => declared === column)?.to ?? column,
      ),
    },
    renames,
  )
}

/**
 * A model can name only one column of a key that has several. The key stays, with the columns that
 * the model lacks.
 */
function withWholeKey(table: InspectedTable, wanted: TableDefinition): TableDefinition {
  if (table.primaryKey.length < 2 || wanted.primaryKey.length !== 1) return wanted
  const change = new TableChange(table, wanted)
  const primaryKey = table.primaryKey.map((name) => change.newName(name) ?? name)
  if (!primaryKey.includes(wanted.primaryKey[0])) return wanted
  const declared = wanted.columns.map((column) => {
    const found = change.kept.find(([, to]) => to === column)?.[0]
    if (!found?.primary) return column
    return {
      ...column,
      primary: true,
      nullable: found.nullable,
      autoIncrement: found.autoIncrement,
    }
  })
  const undeclared = change.dropped.filter(({ primary }) => primary)
  return { ...wanted, primaryKey, columns: [...declared, ...undeclared] }
}

/** The editor keeps such a counter by itself. */
const hasOwnCounter = ({ autoIncrement, primary }: InspectedColumn) => autoIncrement && !primary

/** Some columns stand for more than one of Myelin's types. */
function reread(
  dialect: Dialect,
  table: InspectedTable,
  found: InspectedColumn,
  declared: InspectedColumn,
  attachments: Attachment[],
): InspectedColumn {
  let column = hasOwnCounter(found) ? { ...found, autoIncrement: undefined } : found
  const bit = BIT_DEFAULT.exec(column.nativeDefault ?? '')?.[1]
  if (bit && column.type === 'bool' && declared.default != null)
    column = { ...column, default: bit === '1', nativeDefault: undefined }
  const lists = attachments.filter(({ isList, columns }) => isList && columns[0] === found.name)
  const isHandMadeList =
    found.type === 'enum' && lists.length > 0 && !lists.some(({ isPlain }) => isPlain)
  if (isHandMadeList && declared.type !== 'enum') column = withoutList(dialect, column)
  if (column.type === 'enum' || declared.type === 'enum' || (table.strict && column.autoIncrement))
    return column

  const native = column.nativeType?.toUpperCase().replace('INTEGER', 'INT') ?? strictTypeOf(column)
  const standsFor = table.strict
    ? native === 'ANY' || native === strictTypeOf(declared)
    : (declared.type === 'int' && native.startsWith('INT UNSIGNED')) ||
      (declared.type === 'string' && isReadAsText(column))
  return standsFor ? readAs(dialect, column, declared) : column
}

/**
 * Whether its type is one that Myelin lacks, such as citext or inet, and not just text of another
 * length.
 */
function isReadAsText({ type, nativeType }: InspectedColumn): boolean {
  return type === 'text' && Boolean(nativeType) && !PLAIN_TEXT.test(nativeType!)
}

function checkChange(
  table: InspectedTable,
  found: InspectedColumn,
  from: InspectedColumn,
  to: InspectedColumn,
): void {
  const place = `"${table.name}.${from.name}"`
  if (from.generated && typeOf(from) !== typeOf(to)) {
    throw refusal(
      `${place} would change from ${typeOf(from)} to ${typeOf(to)}, but it is generated`,
    )
  }
  if (hasOwnCounter(found) && to.type !== 'int' && to.type !== 'bigint') {
    throw refusal(`${place} would change to ${typeOf(to)}, which cannot keep its counter`)
  }
  if (table.withoutRowid && to.autoIncrement) {
    throw refusal(`${place} would get autoIncrement, but the table is WITHOUT ROWID`)
  }
}

function carryOver(from: InspectedColumn, declared: InspectedColumn): InspectedColumn {
  if (from.generated) return { ...from, name: declared.name }
  const to = { ...declared }
  if (typeOf(from) === typeOf(to)) to.nativeType = from.nativeType
  if (to.default == null && !to.autoIncrement && familyOf(from) === familyOf(to))
    to.nativeDefault = from.nativeDefault
  return to
}
