import { type Database, Ddl } from '../../orm/index.js'
import {
  type Reference,
  attachmentsOf,
  describe,
  inspectTable,
  referencesTo,
} from '../inspect/index.js'
import { type Alterer, type ColumnChange, newKey } from './alterer.js'
import { changesType, convert, stage, stagedSql, unstage } from './conversion.js'
import { checksFor, inherit } from './native.js'
import { refusal } from './options.js'

type Request = Pick<ColumnChange, 'table' | 'before' | 'after' | 'fill'>

/**
 * Changes a column, and the type of each that refers to it. All their data is checked before any is
 * changed.
 */
export async function changeColumn(db: Database, alterer: Alterer, first: Request): Promise<void> {
  const changes = [await plan(db, first)]
  const links: Reference[] = []
  for (const change of changes) {
    if (!changesType(db.dialect, change)) continue
    for (const link of await referencesTo(db, change.table.name)) {
      if (link.target !== change.before.name) continue
      links.push(link)
      const isKnown = changes.some(
        ({ table, before }) => table.name === link.table && before.name === link.column,
      )
      if (!isKnown) changes.push(await plan(db, await follower(db, link, change)))
    }
  }
  try {
    for (const [number, change] of changes.entries()) {
      await stage(db, change, number)
      await checkRows(db, change)
    }
    await alterer.changeColumns(changes, links)
  } finally {
    // This fails only in a transaction that has failed, whose rollback drops the table.
    for (const { staged } of changes)
      if (staged !== undefined) await unstage(db, staged).catch(() => {})
  }
}

/**
 * Carries over what the new definition cannot say, and refuses if something that depends on the
 * column would be lost.
 */
async function plan(db: Database, request: Request): Promise<ColumnChange> {
  const { table, before, fill } = request
  const change = { ...request, after: inherit(db.dialect, table, before, request.after) }
  const attachments = (await attachmentsOf(db, table)).filter(({ columns }) =>
    columns.includes(before.name),
  )
  // PostgreSQL fills nulls by way of a change of type.
  if (changesType(db.dialect, change) || (fill && db.dialect.name === 'postgres')) {
    const user = attachments.find(({ admits }) => admits?.(before.name, change.after) === false)
    if (user) {
      const problem = `the new type of "${before.name}" cannot keep ${describe(user)}.`
      throw refusal(table.name, `${problem} Drop that first, and create it anew after.`)
    }
  }
  return { ...change, ...checksFor(db.dialect, attachments, before, change.after) }
}

async function follower(db: Database, link: Reference, parent: ColumnChange): Promise<Request> {
  const table = await inspectTable(db, link.table)
  if (!table) {
    const place = `"${link.table}.${link.column}", which is out of reach,`
    throw refusal(
      parent.table.name,
      `${place} refers to "${link.target}". Drop the foreign key "${link.name}" first.`,
    )
  }
  const before = table.columns.find(({ name }) => name === link.column)!
  const { type, nativeEnum = false, unsigned = false } = parent.after
  const nativeType = db.dialect.name === 'sqlite' ? undefined : parent.after.nativeType
  const after = {
    ...before,
    ...Ddl.shapeOf(parent.after),
    nativeEnum,
    unsigned,
    nativeType,
    nativeDefault: undefined,
  }
  if (before.default != null && type !== 'binary') {
    after.default = convert(db.dialect, before, after, db.dialect.encode(before, before.default))
  }
  after.autoIncrement &&= type === 'int' || type === 'bigint'
  return { table, before, after }
}

async function checkRows(
  db: Database,
  { table, before, after, fill, staged }: ColumnChange,
): Promise<void> {
  const { dialect } = db
  const column = dialect.quote(before.name)
  const finds = async (rest: string) =>
    (await db.execute(`SELECT 1 FROM ${dialect.quoteTable(table.name)} ${rest} LIMIT 1`)).rows
      .length > 0
  if (!after.nullable && fill === undefined && (await finds(`WHERE ${column} IS NULL`))) {
    throw refusal(
      table.name,
      `"${before.name}" holds nulls. Give { fill } a value for them, or keep it nullable.`,
    )
  }
  // The others undo a change that breaks a key. MySQL has to know beforehand.
  const primaryKey = newKey(table, after.name, after.primary)
  if (dialect.name !== 'mysql' || (staged === undefined && fill === undefined)) return
  const keys = [
    primaryKey ?? table.primaryKey,
    ...table.indexes.filter((i) => i.unique).map((i) => i.columns),
  ]
  const sources = [
    staged !== undefined && stagedSql(dialect, staged, column),
    `CAST(${column} AS CHAR)`,
    fill,
  ]
  const value = `CAST(COALESCE(${sources.filter(Boolean).join(', ')}) AS BINARY)`
  for (const key of keys.filter((names) => names.includes(before.name))) {
    const parts = key.map((name) => (name === before.name ? value : dialect.quote(name)))
    const grouped = `GROUP BY ${parts.join(', ')} HAVING COUNT(*) > 1`
    const present = key
      .filter((name) => name !== before.name || !fill)
      .map((name) => `${dialect.quote(name)} IS NOT NULL`)
    if (await finds(`WHERE ${present.join(' AND ') || 'TRUE'} ${grouped}`)) {
      const type = Ddl.typeSql(dialect, after)
      throw refusal(
        table.name,
        `two rows would have the same unique (${key.join(', ')}) as ${type}.`,
      )
    }
  }
}
