import type { Dialect, TableDefinition } from '../../../orm/index.js'
import type { Attachment, InspectedColumn, InspectedTable } from '../../inspect/index.js'
import { familyOf, readAs, withoutList } from '../../inspect/index.js'
import { isRetyped, typeOf } from '../columns.js'
import { type ComparedColumn, TableChange } from '../table-change.js'
import { mentions } from '../../inspect/definitions.js'
import { refusal } from './refusal.js'
import { standsFor, withUnrecorded } from '../existing/stand-ins.js'

const VARYING_TEXT = /^(?:text|varchar)(?:\((\d+)\))?$/i
const BIT_DEFAULT = /^b'([01])'$/

/** A column as it was inspected and declared, and each of those as it is compared. */
type Pair = Record<'found' | 'declared' | 'from' | 'to', ComparedColumn>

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
  const pairs = kept.map(([found, declared]): Pair => {
    const from = reread(dialect, table, found, declared, attachments)
    const to = withOmitted(from, declared)
    if (!declared.generatedAs) checkChange(table, found, from, to)
    return { found, declared, from, to: carryOver(from, to) }
  })
  const regenerated = pairs.filter(
    (pair) => pair.declared.generatedAs && !keepsGeneration(pair, pairs),
  )
  for (const pair of regenerated) {
    pair.from = { ...pair.from, isRegenerated: true }
    pair.to = {
      ...withOmitted(pair.from, pair.declared),
      renamedFrom: undefined,
      isRegenerated: true,
    }
  }
  const counted = dropped.find(hasOwnCounter)
  if (counted)
    throw refusal(
      `"${table.name}.${counted.name}" would be dropped, and its counter cannot be brought back`,
    )
  // A model need not declare a generated or inherited column, and cannot one that no type reads.
  const current = table.columns.filter(
    (column) =>
      !(column.generated || column.isInherited || column.isUnreadable) || !dropped.includes(column),
  )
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
    renames.filter(([, name]) => !regenerated.some(({ to }) => to.name === name)),
  )
}

/** A generated column is dropped and added again if it changes, or a column that it reads does. */
function keepsGeneration({ from, declared }: Pair, pairs: Pair[]): boolean {
  const inputs = pairs.filter((pair) => mentions(from.generatedAs ?? '', pair.from.name))
  return (
    from.generatedAs === declared.generatedAs &&
    !from.virtual === !declared.virtual &&
    !isRetyped(from, withOmitted(from, declared)) &&
    inputs.every((input) => input.from.name === input.to.name && !isRetyped(input.from, input.to))
  )
}

/** A column stays unsigned, or a native enum, unless its model says `false`. */
function withOmitted(from: InspectedColumn, declared: InspectedColumn): InspectedColumn {
  const to = { ...declared }
  if (from.unsigned && familyOf(from) === familyOf(to)) to.unsigned ??= true
  if (from.nativeEnum && to.type === 'enum' && (to.nativeEnum ?? true) === true)
    to.nativeEnum = from.nativeEnum
  return to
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
  if (standsFor(dialect, table, column, declared)) {
    const unsigned = declared.unsigned ?? (column.unsigned && familyOf(declared) === 'number')
    return readAs(dialect, column, { ...declared, unsigned })
  }
  return withUnrecorded(dialect, column, declared)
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

/** Whether a text column with a check needs only another check for the enum's new values. */
function holdsNewList(from: InspectedColumn, to: InspectedColumn): boolean {
  if (![from, to].every(({ type, nativeEnum, array }) => type === 'enum' && !nativeEnum && !array))
    return false
  const match = VARYING_TEXT.exec(from.nativeType ?? '')
  return match !== null && to.values!.every(({ length }) => length <= Number(match[1] ?? Infinity))
}

function carryOver(from: InspectedColumn, declared: InspectedColumn): InspectedColumn {
  if (from.generated) return { ...from, name: declared.name, renamedFrom: declared.renamedFrom }
  const to = { ...declared }
  if (typeOf(from) === typeOf(to) || holdsNewList(from, to)) to.nativeType = from.nativeType
  if (to.default == null && !to.defaultSql && !to.autoIncrement && familyOf(from) === familyOf(to))
    to.nativeDefault = from.nativeDefault
  return to
}
