import { MyelinError } from '../../../kernel/index.js'
import { catalogOf } from '../catalog/catalog.js'
import { isUnique } from '../catalog/keys.js'
import type { StoredTable } from '../catalog/stored-table.js'
import { nowMs } from '../connection/applications.js'
import type { Database } from '../connection/database.js'
import type { SqlValue } from '../dialects/dialect.js'
import type { ColumnSchema } from '../schema/column.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { identityOfModel } from './identity-map.js'
import type { AnyModel } from './model-types.js'
import { type KeySource, newKeys, sourceOfMissingKey } from './new-keys.js'
import { readWritten } from './read-columns.js'
import { restoreOnRollback, setStoredValue, stateOf } from './state.js'
import { run } from './statements.js'
import { fieldsOf, recorder, snapshot } from './values.js'

const MAX_ROWS = 1000
/** The types whose values may be given just as they are bound, and yet are read in another form. */
const NEEDS_READING = new Set(['bool', 'datetime'])

/**
 * Inserts models of one class, in their order. More than one statement needs a transaction around
 * it.
 */
export async function insertModels(
  db: Database,
  schema: ModelSchema,
  models: AnyModel[],
): Promise<void> {
  const now = nowMs(db)
  restoreOnRollback(db, models)
  for (const model of models) complete(schema, model, now)
  for (const { table: name, ownColumns } of schema.lineage) {
    const table = await catalogOf(db).table(name)
    fillNulls(table, ownColumns, models)
    for (const batch of batchesOf(db, ownColumns, models)) {
      const [key] = ownColumns
      const source = isGiven(batch[0], key) ? 'model' : sourceOfMissingKey(db, table, key)
      if (source === 'default') await insertWithDefaultKeys(db, table, ownColumns, batch)
      else await insertBatch(db, table, ownColumns, batch, source)
    }
  }
  const identities = db.identityMap && (await isUnique(db, schema.key)) ? db.identityMap : undefined
  for (const model of models) {
    stateOf(model).isStored = true
    identities?.set(identityOfModel(model), model)
  }
}

/** Fills in what was not given. What stays undefined is left to the database. */
function complete(schema: ModelSchema, model: AnyModel, now: number): void {
  const fields = fieldsOf(model)
  if (schema.discriminator) fields[schema.discriminator.property] = schema.discriminatorValue
  if (schema.timestamps) {
    fields.createdAt ??= new Date(now)
    fields.updatedAt ??= new Date(now)
  }
  for (const column of schema.columns) {
    if (column.autoIncrement) fields[column.property] ??= undefined
    if (fields[column.property] !== undefined) continue
    if (column.generate) fields[column.property] = column.generate()
    else if (column.default !== undefined)
      fields[column.property] = snapshot(column, column.default)
  }
}

/**
 * Where leaving a column out would store NULL, sending NULL lets rows share a statement, and saves
 * reading it back.
 */
function fillNulls(table: StoredTable, columns: ColumnSchema[], models: AnyModel[]): void {
  for (const { name, property, nullable, readOnly } of columns) {
    if (!nullable || readOnly || table.mayFill(name)) continue
    for (const model of models) fieldsOf(model)[property] ??= null
  }
}

/** Runs of neighbours that give the same columns, each within what one statement can bind. */
function batchesOf(db: Database, columns: ColumnSchema[], models: AnyModel[]): AnyModel[][] {
  const most = Math.min(MAX_ROWS, Math.floor(db.dialect.maxParameters / columns.length))
  const batches: AnyModel[][] = []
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

function isGiven(model: AnyModel, column: ColumnSchema): boolean {
  return fieldsOf(model)[column.property] !== undefined
}

/** In a transaction, so that a row whose key the model cannot hold is not stored. */
function insertWithDefaultKeys(
  db: Database,
  table: StoredTable,
  columns: ColumnSchema[],
  models: AnyModel[],
): Promise<void> {
  // SQLite promises no order of the returned keys.
  const batches = db.dialect.name === 'sqlite' ? models.map((model) => [model]) : [models]
  return db.transaction(async () => {
    for (const batch of batches) await insertBatch(db, table, columns, batch, 'default')
  })
}

async function insertBatch(
  db: Database,
  table: StoredTable,
  columns: ColumnSchema[],
  models: AnyModel[],
  source: KeySource,
): Promise<void> {
  const { dialect } = db
  const [key] = columns
  const given = columns.filter((column) => isGiven(models[0], column))
  const needsKey = source !== 'model'
  const rows = models.map((model) => given.map((column) => encodeInto(db, model, column)))
  given.forEach((column, at) => table.assertKeeps(column, () => rows.map((row) => row[at])))

  const names = (given.length ? given : [key])
    .map((column) => dialect.quote(column.name))
    .join(', ')
  const blank = dialect.name === 'postgres' ? 'DEFAULT' : 'NULL'
  const returns = needsKey && dialect.name !== 'mysql'
  const returning = returns ? ` RETURNING ${dialect.readable(key, dialect.quote(key.name))}` : ''
  const result = await run(db, (bind) => {
    const into = `INSERT INTO ${dialect.quote(key.table)}`
    if (!given.length && source === 'default' && models.length === 1)
      return `${into} DEFAULT VALUES${returning}`
    const tuples = rows.map((row) => `(${row.map((value) => bind(value)).join(', ') || blank})`)
    return `${into} (${names}) VALUES ${tuples.join(', ')}${returning}`
  })
  // A trigger may store the rows elsewhere, and those are not counted.
  const isCounted = returns || (dialect.name === 'sqlite' && !table.hasTriggers)
  if (isCounted && (returns ? result.rows.length : result.count) < rows.length)
    throw skippedRows(key)
  const keys = needsKey && (await newKeys(db, key, source, result, rows.length))

  const recorders = given.map((column) => recorder(dialect, column))
  models.forEach((model, row) =>
    given.forEach((column, at) => setStoredValue(model, column, recorders[at](rows[row][at]))),
  )
  if (keys) setKeys(db, key, models, keys)
  const others = columns.slice(1)
  const mayBeRounded = (column: ColumnSchema) =>
    table.mayRound(column) && rows.some((row) => row[given.indexOf(column)] !== null)
  const unknown = others.filter(
    (column) => !given.includes(column) || table.mayChange(column.name) || mayBeRounded(column),
  )
  if (unknown.length)
    await readWritten(
      db,
      models,
      [key, ...others.filter((column) => given.includes(column))],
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
export function encodeInto(db: Database, model: AnyModel, column: ColumnSchema): SqlValue {
  const fields = fieldsOf(model)
  const value = fields[column.property]
  const encoded = db.dialect.encode(column, value)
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

function setKeys(db: Database, key: ColumnSchema, models: AnyModel[], keys: unknown[]): void {
  models.forEach((model, at) => {
    fieldsOf(model)[key.property] = keys[at]
    setStoredValue(model, key, snapshot(key, keys[at]))
  })
  db.afterRollback(() => models.forEach((model) => (fieldsOf(model)[key.property] = undefined)))
}
