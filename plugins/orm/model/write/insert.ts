import { MyelinError } from '../../../../kernel/index.js'
import { catalogOf } from '../../catalog/catalog.js'
import { isUnique } from '../../catalog/keys.js'
import type { StoredTable } from '../../catalog/stored-table.js'
import { nowMs } from '../../connection/applications.js'
import type { Database } from '../../connection/database.js'
import type { SqlValue } from '../../dialects/dialect.js'
import type { ColumnSchema } from '../../schema/column.js'
import type { ModelSchema, TablePart } from '../../schema/model-schema.js'
import { identityOfModel } from '../instance/identity-map.js'
import { type KeySource, newKeys, sourceOfMissingKey } from './new-keys.js'
import { readWritten } from '../read/read-columns.js'
import { type Stateful, restoreOnRollback, setStoredValue, stateOf } from '../instance/state.js'
import { runLockingClashes } from '../../query/run/locking-insert.js'
import { type WriteSql, readableList, run } from '../../query/run/statements.js'
import { defaultOf, fieldsOf, isSame, recorder, snapshot } from '../instance/values.js'

const MAX_ROWS = 1000
/** The types whose values may be given just as they are bound, and yet are read in another form. */
const NEEDS_READING = new Set(['bool', 'datetime'])

export interface InsertOptions {
  /** The caller will go on to lock a row that one of these clashes with. */
  mayClash?: boolean
}

/**
 * Inserts models of one class, in their order. More than one statement needs a transaction around
 * it.
 */
export async function insertModels(
  db: Database,
  schema: ModelSchema,
  models: Stateful[],
  { mayClash = false }: InsertOptions = {},
): Promise<void> {
  const now = nowMs(db)
  restoreOnRollback(db, models)
  for (const model of models) complete(db, schema, model, now)
  for (const part of schema.parts) {
    const table = await catalogOf(db).table(part.table)
    fillNulls(table, part.columns, models)
    for (const batch of batchesOf(db, part.columns, models)) {
      const missing = part.key.filter((column) => !isGiven(batch[0], column))
      const source = missing.length === 0 ? 'model' : sourceOfMissingKey(db, table, missing)
      if (source === 'default') await insertWithDefaultKeys(db, table, part, batch)
      else await insertBatch(db, table, part, batch, source, mayClash)
    }
  }
  const identities = db.identityMap && (await isUnique(db, schema.key)) ? db.identityMap : undefined
  for (const model of models) {
    stateOf(model).isStored = true
    identities?.set(identityOfModel(model), model)
  }
}

/** Fills in what was not given. What stays undefined is left to the database. */
function complete(db: Database, schema: ModelSchema, model: Stateful, now: number): void {
  const fields = fieldsOf(model)
  if (schema.discriminator) fields[schema.discriminator.property] = schema.discriminatorValue
  if (schema.timestamps) {
    fields.createdAt ??= new Date(now)
    fields.updatedAt ??= new Date(now)
  }
  for (const column of schema.columns) {
    if (column.autoIncrement) fields[column.property] ??= undefined
    if (column.generatedAs) fields[column.property] = undefined
    if (fields[column.property] !== undefined) continue
    if (column.generate) fields[column.property] = column.generate()
    else if (column.default !== undefined) fields[column.property] = defaultOf(db.dialect, column)
  }
}

/**
 * Where leaving a column out would store NULL, sending NULL lets rows share a statement, and saves
 * reading it back.
 */
function fillNulls(table: StoredTable, columns: ColumnSchema[], models: Stateful[]): void {
  for (const { name, property, nullable, readOnly } of columns) {
    if (!nullable || readOnly || table.mayFill(name)) continue
    for (const model of models) fieldsOf(model)[property] ??= null
  }
}

/** Runs of neighbours that give the same columns, each within what one statement can bind. */
function batchesOf(db: Database, columns: ColumnSchema[], models: Stateful[]): Stateful[][] {
  const most = Math.min(MAX_ROWS, Math.floor(db.dialect.maxParameters / columns.length))
  const batches: Stateful[][] = []
  let given: boolean[] = []
  for (const model of models) {
    const batch = batches.at(-1)
    if (
      batch &&
      batch.length < most &&
      columns.every((column, at) => isGiven(model, column) === given[at])
    ) {
      batch.push(model)
    } else {
      batches.push([model])
      given = columns.map((column) => isGiven(model, column))
    }
  }
  return batches
}

function isGiven(model: Stateful, column: ColumnSchema): boolean {
  return fieldsOf(model)[column.property] !== undefined
}

/** In a transaction, so that a row whose key the model cannot hold is not stored. */
function insertWithDefaultKeys(
  db: Database,
  table: StoredTable,
  part: TablePart,
  models: Stateful[],
): Promise<void> {
  // SQLite promises no order of the returned keys.
  const batches = db.dialect.name === 'sqlite' ? models.map((model) => [model]) : [models]
  return db.transaction(async () => {
    for (const batch of batches) await insertBatch(db, table, part, batch, 'default')
  })
}

async function insertBatch(
  db: Database,
  table: StoredTable,
  { key: wholeKey, columns }: TablePart,
  models: Stateful[],
  source: KeySource,
  mayClash = false,
): Promise<void> {
  const { dialect } = db
  const missing = wholeKey.filter((column) => !isGiven(models[0], column))
  const key = missing[0] ?? columns[0]
  const given = columns.filter((column) => isGiven(models[0], column))
  const rows = models.map((model) => given.map((column) => encodeInto(db, model, column)))
  given.forEach((column, at) => table.assertKeeps(column, () => rows.map((row) => row[at])))

  const names = (given.length ? given : [key])
    .map((column) => dialect.quote(column.name))
    .join(', ')
  const blank = dialect.name === 'postgres' ? 'DEFAULT' : 'NULL'
  const returns = missing.length > 0 && dialect.name !== 'mysql'
  const returning = returns ? ` RETURNING ${readableList(dialect, missing)}` : ''
  const insert: WriteSql = (bind, knowing) => {
    const into = `INSERT INTO ${knowing.quoteTable(key.table)}`
    if (!given.length && source === 'default' && models.length === 1)
      return `${into} DEFAULT VALUES${returning}`
    const tuples = rows.map((row) => `(${row.map((value) => bind(value)).join(', ') || blank})`)
    return `${into} (${names}) VALUES ${tuples.join(', ')}${returning}`
  }
  const result = await (mayClash ? runLockingClashes(db, key, insert) : run(db, insert))
  // A trigger may store the rows elsewhere, and those are not counted.
  const isCounted = returns || (dialect.name === 'sqlite' && !table.hasTriggers)
  if (isCounted && (returns ? result.rows.length : result.count) < rows.length)
    throw skippedRows(key)
  const keys: unknown[][] = []
  for (const [at, column] of missing.entries())
    keys.push(await newKeys(db, column, at, source, result, rows.length))

  const recorders = given.map((column) => recorder(dialect, column))
  models.forEach((model, row) =>
    given.forEach((column, at) => setStoredValue(model, column, recorders[at](rows[row][at]))),
  )
  missing.forEach((column, at) => setKeys(db, column, models, keys[at]))
  const others = columns.slice(wholeKey.length)
  const mayBeRounded = (column: ColumnSchema) =>
    table.mayRound(column) && rows.some((row) => row[given.indexOf(column)] !== null)
  const unknown = others.filter(
    (column) => !given.includes(column) || table.mayChange(column.name) || mayBeRounded(column),
  )
  if (unknown.length)
    await readWritten(
      db,
      models,
      wholeKey,
      others.filter((column) => given.includes(column)),
      unknown,
    )
}

function skippedRows({ table }: ColumnSchema): Error {
  return new MyelinError(
    'E_MODEL_WRITE',
    `${table} skipped a new row, as ON CONFLICT IGNORE or a trigger does. ` +
      'Use findOrCreate() for a row that may exist, or raw() to let the table skip it.',
  )
}

/** Encodes a property, and gives the model the value as it will be read back. */
export function encodeInto(db: Database, model: Stateful, column: ColumnSchema): SqlValue {
  const fields = fieldsOf(model)
  const value = fields[column.property]
  const encoded = db.dialect.encode(column, value)
  if (column.cast || encoded === null) return encoded
  if (column.array || column.type === 'binary') {
    const stored = db.dialect.decoder(column)!(encoded as never)
    // The caller may go on to change the array or the Buffer that it gave.
    const isAsRead = column.array ? isSame(column, value, stored) : Buffer.isBuffer(value)
    if (!isAsRead) fields[column.property] = stored
  }
  // Most values are bound just as they were given, and would be read so.
  if (
    typeof value !== 'object' &&
    column.type !== 'json' &&
    (encoded !== value || NEEDS_READING.has(column.type))
  ) {
    const stored = db.dialect.decoder(column)!(encoded as never)
    if (!Object.is(stored, value)) fields[column.property] = stored
  }
  return encoded
}

function setKeys(db: Database, key: ColumnSchema, models: Stateful[], keys: unknown[]): void {
  models.forEach((model, at) => {
    fieldsOf(model)[key.property] = keys[at]
    setStoredValue(model, key, snapshot(key, keys[at]))
  })
  db.undoOnRollback(() => models.forEach((model) => (fieldsOf(model)[key.property] = undefined)))
}
