import { MyelinError } from '../../../../kernel/index.js'
import { identityIn } from '../../catalog/keys.js'
import { databaseFor } from '../../connection/binding.js'
import type { Database } from '../../connection/database.js'
import type { Bind, Dialect } from '../../dialects/dialect.js'
import { StaleModelError } from '../../errors/stale-model-error.js'
import { keyReader, readableList, runByKey } from '../../query/run/statements.js'
import { ROW_LOCK } from '../../query/sql/row-lock.js'
import type { ColumnSchema } from '../../schema/column.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import {
  type Stateful,
  schemaOfModel,
  setStoredValue,
  storedKey,
  storedValue,
} from '../instance/state.js'
import { fieldsOf, recorder } from '../instance/values.js'

export function staleError(model: Stateful): StaleModelError {
  const { name, key } = schemaOfModel(model)
  return new StaleModelError(name, storedKey(model, key))
}

/** Throws if the model was assigned another version, as by a form, than it was read with. */
export function checkAssignedVersion(model: Stateful): void {
  const schema = schemaOfModel(model)
  const { version } = schema
  if (!version) return
  const fields = fieldsOf(model)
  if (fields[version.property] === undefined) return
  const { dialect } = databaseFor(schema)
  const assigned = recorder(dialect, version)(dialect.encode(version, fields[version.property]))
  const stored = storedValue(model, version)
  if (stored === undefined) setStoredValue(model, version, assigned)
  else if (stored !== assigned) throw staleError(model)
  fields[version.property] = assigned
}

/** The version that the model's row must still have. A table made elsewhere may hold null. */
function expectedVersion(model: Stateful, version: ColumnSchema): number | string | null {
  checkAssignedVersion(model)
  const expected = storedValue(model, version)
  if (expected !== undefined) return expected as number | string | null
  throw new MyelinError(
    'E_MODEL_WRITE',
    `this ${model.constructor.name} was read without its version. Select "${version.property}".`,
  )
}

export function versionTest(model: Stateful, version: ColumnSchema, bind: Bind, dialect: Dialect) {
  const expected = expectedVersion(model, version)
  const name = dialect.quote(version.name)
  return expected === null ? `${name} IS NULL` : dialect.compare(version, name, '=', expected, bind)
}

export function nextVersion(model: Stateful, version: ColumnSchema): number | string {
  const next = BigInt(expectedVersion(model, version) ?? 0) + 1n
  return version.type === 'bigint' ? String(next) : Number(next)
}

/** Gives the model the version that it has just written, until a rollback. */
export function takeStoredVersion(db: Database, model: Stateful, version: ColumnSchema): void {
  const fields = fieldsOf(model)
  const before = fields[version.property]
  fields[version.property] = storedValue(model, version)
  db.undoOnRollback(() => (fields[version.property] = before))
}

/** Locks the rows, and throws if one has another version than its model. It needs a transaction. */
export async function assertCurrent(schema: ModelSchema, models: readonly Stateful[]) {
  const { version, key } = schema
  if (!version) return
  const db = databaseFor(schema)
  const wanted = models.map((model) => storedKey(model, key))
  // The write itself says that the key is missing.
  if (key.length === 0 || wanted.some((value) => value == null)) return
  const list = readableList(db.dialect, [...key, version])
  const lock = ROW_LOCK[db.dialect.name]
  const rows = await runByKey(db, key, wanted, (rows) => `SELECT ${list} FROM ${rows()}${lock}`)
  const found = rows.map(keyReader(db.dialect, key))
  const identity = await identityIn(db, key, () => [...wanted, ...found])
  const read = recorder(db.dialect, version)
  const versions = new Map(rows.map((row, at) => [identity(found[at]), read(row.at(-1))]))
  models.forEach((model, at) => {
    const current = versions.get(identity(wanted[at]))
    if (current !== undefined && current !== expectedVersion(model, version))
      throw staleError(model)
  })
}
