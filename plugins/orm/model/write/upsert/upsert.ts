// No database's own upsert is used. MySQL's acts on a clash with any unique key, and none of them
// can follow default scopes, write a sub-type's tables, or count alike. So the missing rows are
// inserted, which the unique key referees, and then the others are locked and updated.
import { setTimeout as sleep } from 'node:timers/promises'
import { identityIn } from '../../../catalog/keys.js'
import { databaseFor } from '../../../connection/binding.js'
import type { Database } from '../../../connection/database.js'
import { DeadlockError } from '../../../errors/deadlock-error.js'
import { UniqueConstraintError } from '../../../errors/unique-constraint-error.js'
import { keyText } from '../../../schema/key.js'
import type { ModelSchema } from '../../../schema/model-schema.js'
import { assertWritable } from '../save.js'
import { type Method, type Row, type Upsert, readArguments } from './arguments.js'
import { insertMissing } from './insert-missing.js'
import { updatePresent } from './update-present.js'

export interface UpsertResult {
  inserted: number
  /** A row that had these values already is not written, and not counted. */
  updated: number
}

/** For a row that is in the table, and is gone or hidden when it is locked. */
const MAX_ROUNDS = 5
const MAX_DEADLOCKS = 10
const DEADLOCK_PAUSE_MS = 20

export async function upsertRows(schema: ModelSchema, given: unknown, options: unknown) {
  const { upsert, rows } = await prepare(schema, 'upsert', given, options)
  if (rows.length === 0) return { inserted: 0, updated: 0 }
  return inTransaction(upsert.db, async () => {
    const counts: UpsertResult = { inserted: 0, updated: 0 }
    for (let round = 0, pending = rows; pending.length > 0; round++) {
      if (round === MAX_ROUNDS) throw hiddenRowError(upsert)
      const present = await insertMissing(upsert, pending)
      const { updated, unseen } = await updatePresent(upsert, present)
      counts.inserted += pending.length - present.length
      counts.updated += updated
      pending = unseen
    }
    return counts
  })
}

export async function insertOrIgnoreRows(schema: ModelSchema, given: unknown, options: unknown) {
  const { upsert, rows } = await prepare(schema, 'insertOrIgnore', given, options)
  if (rows.length === 0) return 0
  const present = await inTransaction(upsert.db, () => insertMissing(upsert, rows))
  return rows.length - present.length
}

async function prepare(schema: ModelSchema, method: Method, given: unknown, options: unknown) {
  assertWritable(schema)
  const { upsert, rows } = await readArguments(databaseFor(schema), schema, method, given, options)
  return { upsert, rows: inKeyOrder(upsert, await merged(upsert, rows)) }
}

/** One row for each key, as if they had been written one after another. */
async function merged({ db, plainBy, updatable }: Upsert, rows: Row[]): Promise<Row[]> {
  const identity = await identityIn(db, plainBy, () => rows.map(({ key }) => key))
  const byIdentity = new Map<string, Row>()
  for (const row of rows) {
    const first = byIdentity.get(identity(row.key))
    if (!first) byIdentity.set(identity(row.key), row)
    for (const [column, value] of row.values)
      if (updatable.has(column)) first?.values.set(column, value)
  }
  return [...byIdentity.values()]
}

/** Calls that take their rows in one order do not wait for each other in a circle. */
function inKeyOrder({ plainBy }: Upsert, rows: Row[]): Row[] {
  const sortable = (key: unknown) =>
    typeof key === 'number' ? key : keyText(plainBy, key).toLowerCase()
  return rows
    .map((row) => ({ row, place: sortable(row.key) }))
    .sort((a, b) => (a.place < b.place ? -1 : a.place > b.place ? 1 : 0))
    .map(({ row }) => row)
}

/**
 * MySQL's locks on gaps can deadlock in any order. No hook has run, so a transaction that is all
 * ours can be repeated.
 */
async function inTransaction<T>(db: Database, work: () => Promise<T>): Promise<T> {
  const mayRepeat = !db.inTransaction()
  for (let attempt = 1; ; attempt++) {
    try {
      return await db.transaction(work)
    } catch (error) {
      if (!(error instanceof DeadlockError) || !mayRepeat || attempt === MAX_DEADLOCKS) throw error
      await sleep(Math.random() * attempt * DEADLOCK_PAUSE_MS)
    }
  }
}

/** The error that `create()` would throw. */
function hiddenRowError({ schema, by }: Upsert): Error {
  return new UniqueConstraintError({
    sql: '',
    cause: undefined,
    table: by[0].table,
    columns: by.map(({ name }) => name),
    constraint: `${schema.name} does not see that row: it is soft-deleted, outside a default scope or of another type`,
  })
}
