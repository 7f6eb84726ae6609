import {
  type ColumnDefinition,
  type ColumnType,
  type Database,
  type DialectName,
  InvalidValueError,
} from '../../../orm/index.js'
import type { InspectedColumn, InspectedTable } from '../../inspect/index.js'

/** Of a view, or of a table on a server. A table of SQLite's is read whole. */
const MAX_ROWS = 100_000

/** The types that a server lets hold more than a model reads. On SQLite, any column holds anything. */
const LOOSE: Record<Exclude<DialectName, 'sqlite'>, ColumnType[]> = {
  mysql: ['bool', 'time', 'uuid', 'json'],
  postgres: ['decimal', 'datetime', 'date', 'time'],
}
/** What to try, before text and bytes, where a type does not read every value. */
const WIDER: Partial<Record<ColumnType, ColumnType[]>> = {
  int: ['bigint', 'float'],
  bigint: ['float'],
  bool: ['int'],
  date: ['datetime', 'int'],
  datetime: ['int', 'float'],
  uuid: ['string'],
}
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i

/**
 * By name, the columns whose values call for another type than their definitions do. The type is
 * undefined if none reads them all.
 */
export async function typesOfValues(
  db: Database,
  table: InspectedTable,
): Promise<Map<string, ColumnType | undefined>> {
  const { name: dialect } = db.dialect
  const types = new Map<string, ColumnType | undefined>()
  const doubtful = table.columns.filter(
    ({ type, array }) => dialect === 'sqlite' || array || LOOSE[dialect].includes(type),
  )
  let open = doubtful.map((column) => ({ column, tries: triesFor(column) }))
  while (open.length) {
    const tried = open.map(({ tries }) => tries.shift()!)
    const { failed, filled } = await scan(db, table, tried)
    for (const [at, { column }] of open.entries()) {
      types.delete(column.name)
      if (failed.has(at)) types.set(column.name, undefined)
      else if (tried[at] !== column && filled.has(at)) types.set(column.name, tried[at].type)
    }
    open = open.filter(({ tries }, at) => failed.has(at) && tries.length)
  }
  return types
}

function triesFor(column: InspectedColumn): ColumnDefinition[] {
  const as = (type: ColumnType) => ({ name: column.name, type })
  // SQLite lets a column go without a type, and knows none for what a view works out.
  const isUntyped = column.type === 'text' && /^(BLOB|ANY)$/i.test(column.nativeType ?? '')
  const wider = column.array ? [] : (WIDER[column.type] ?? [])
  return [
    ...(isUntyped ? [as('int'), as('float')] : []),
    column,
    ...[...wider, 'text' as const, 'binary' as const].map(as),
  ]
}

/** The positions of the columns that hold a value which they cannot read, and that hold any. */
async function scan(db: Database, table: InspectedTable, columns: ColumnDefinition[]) {
  const { dialect } = db
  const list = columns.map(
    (column, at) => `${dialect.readable(column, dialect.quote(column.name))} AS value_${at}`,
  )
  const limit = dialect.name === 'sqlite' && !table.view ? '' : ` LIMIT ${MAX_ROWS}`
  const sql = `SELECT ${list.join(', ')} FROM ${dialect.quoteTable(table.name)}${limit}`
  const tests = columns.map((column) => testOf(db, column))
  const [failed, filled] = [new Set<number>(), new Set<number>()]
  for await (const { rows } of db.stream(sql)) {
    for (const row of rows) {
      row.forEach((raw, at) => {
        if (raw === null || failed.has(at)) return
        filled.add(at)
        if (!tests[at](raw)) failed.add(at)
      })
    }
  }
  return { failed, filled }
}

function testOf({ dialect }: Database, column: ColumnDefinition): (raw: unknown) => boolean {
  const decode = dialect.decoder(column)
  const { type, array } = column
  return (raw) => {
    // Decoders take more than these, but no condition would find such a value.
    if (!array && type === 'uuid') return UUID.test(String(raw))
    if (!array && type === 'int' && !Number.isInteger(raw)) return false
    if (!array && type === 'float' && typeof raw !== 'number') return false
    try {
      decode?.(raw as never)
      return true
    } catch (error) {
      if (error instanceof InvalidValueError) return false
      throw error
    }
  }
}
