import { MyelinError } from '../../../../kernel/index.js'
import { catalogOf } from '../../catalog/catalog.js'
import { isUnique, isUniqueIn } from '../../catalog/keys.js'
import type { StoredTable } from '../../catalog/stored-table.js'
import type { Database } from '../../connection/database.js'
import { isTemporal } from '../../dialects/codecs/datetime.js'
import type { Bind, Dialect } from '../../dialects/dialect.js'
import { SharedKeyError } from '../../errors/shared-key-error.js'
import type { ColumnSchema } from '../../schema/column.js'
import { type Key, keyName, partAt } from '../../schema/key.js'
import type { ModelSchema, TablePart } from '../../schema/model-schema.js'
import { type Stateful, schemaOfModel, storedKey } from '../instance/state.js'
import { type WriteSql, countRows, run } from '../../query/run/statements.js'
import { staleError, versionTest } from './version.js'

/**
 * Runs an UPDATE or a DELETE, which `head` writes up to its WHERE clause, on a model's row in one of
 * its tables. Gives whether the row was there. It refuses a key that several rows have, and a
 * row of another version.
 */
export async function writeRow(
  db: Database,
  { key, table: name }: TablePart,
  table: StoredTable,
  model: Stateful,
  head: WriteSql,
): Promise<boolean> {
  const schema = schemaOfModel(model)
  const value = keyToWrite(model)
  const version = schema.version?.table === name ? schema.version : undefined
  const sql: WriteSql = (bind, dialect) => {
    const keyed = `${head(bind, dialect)} WHERE ${keyTest(key, value, bind, dialect)}`
    return version ? `${keyed} AND ${versionTest(model, version, bind, dialect)}` : keyed
  }
  const write = () => run(db, sql)
  const assertGone = async () => {
    if (version && (await countRows(db, key, [value])) > 0) throw staleError(model)
  }
  if (findsOneRow(db, table, key)) {
    const { count } = await write()
    if (count === 0) await assertGone()
    if (count <= 1) return count === 1
    catalogOf(db).forget()
    const cause = `another process has just removed the unique key on "${keyName(key)}"`
    throw new MyelinError(
      'E_MODEL_WRITE',
      `a write to one row of ${name} reached ${count}, because ${cause}.`,
    )
  }

  // The rows are counted first too, because MyISAM has no rollback.
  if ((await countRows(db, key, [value])) > 1) throw new SharedKeyError(schema)
  return db.transaction(async () => {
    const { count } = await write()
    if (count > 1) throw new SharedKeyError(schema)
    if (count === 0) await assertGone()
    return count > 0
  })
}

/** The stored value of a model's key. Without one, no write can find its row. */
export function keyToWrite(model: Stateful): unknown {
  const key = schemaOfModel(model).requireKey('a change to one model')
  const value = storedKey(model, key)
  if (value != null) return value
  throw new MyelinError(
    'E_MODEL_WRITE',
    `this ${model.constructor.name} was read without its key. Select "${keyName(key)}".`,
  )
}

/** Throws if the keys of some models, one for each, lead to more rows than theirs. */
export async function assertNoOtherRows(
  db: Database,
  schema: ModelSchema,
  keys: readonly unknown[],
): Promise<void> {
  if (await isUnique(db, schema.key)) return
  if ((await countRows(db, schema.key, keys)) > keys.length) throw new SharedKeyError(schema)
}

/** Stored dates that differ in their spelling or their microseconds are read as one. */
function findsOneRow(db: Database, table: StoredTable, key: Key): boolean {
  const isBlurred = (column: ColumnSchema) =>
    isTemporal(column) &&
    (db.dialect.name === 'sqlite' || table.column(column.name)?.makesIrregularDates)
  return !key.some(isBlurred) && isUniqueIn(table, key)
}

function keyTest(key: Key, value: unknown, bind: Bind, dialect: Dialect): string {
  const tests = key.map((column, at) => {
    const name = dialect.quote(column.name)
    const part = partAt(key, value, at)
    return isTemporal(column) || column.type === 'uuid'
      ? dialect.compare(column, name, '=', part, bind)
      : `${name} = ${bind(dialect.encodeOperand(column, part))}`
  })
  return tests.join(' AND ')
}
