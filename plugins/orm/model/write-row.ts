import { MyelinError } from '../../../kernel/index.js'
import { catalogOf } from '../catalog/catalog.js'
import { isUniqueIn } from '../catalog/keys.js'
import type { StoredTable } from '../catalog/stored-table.js'
import type { Database } from '../connection/database.js'
import { isTemporal } from '../dialects/codecs/datetime.js'
import type { Bind, Dialect } from '../dialects/dialect.js'
import { SharedKeyError } from '../errors/shared-key-error.js'
import type { ColumnSchema } from '../schema/column.js'
import type { ModelSchema } from '../schema/model-schema.js'
import type { AnyModel } from './model-types.js'
import { storedValue } from './state.js'
import { type WriteSql, countRows, run } from './statements.js'

/**
 * Runs an UPDATE or a DELETE, which `head` writes up to its WHERE clause, on a model's row in the
 * table of `schema`. Gives whether the row was there. It refuses a key that several rows have.
 */
export async function writeRow(
  db: Database,
  schema: ModelSchema,
  table: StoredTable,
  model: AnyModel,
  head: WriteSql,
): Promise<boolean> {
  const [key] = schema.ownColumns
  const value = storedValue(model, key)
  if (value == null) {
    throw new MyelinError(
      'E_MODEL_WRITE',
      `this ${model.constructor.name} was read without its key. Select "${key.property}".`,
    )
  }
  const write = () =>
    run(db, (bind, dialect) => `${head(bind, dialect)} WHERE ${keyTest(key, value, bind, dialect)}`)
  if (findsOneRow(db, table, key)) {
    const { count } = await write()
    if (count <= 1) return count === 1
    catalogOf(db).forget()
    const cause = `another process has just removed the unique key on "${key.name}"`
    throw new MyelinError(
      'E_MODEL_WRITE',
      `a write to one row of ${schema.table} reached ${count}, because ${cause}.`,
    )
  }

  // The rows are counted first too, because MyISAM has no rollback.
  if ((await countRows(db, key, [value])) > 1) throw new SharedKeyError(schema)
  return db.transaction(async () => {
    const { count } = await write()
    if (count > 1) throw new SharedKeyError(schema)
    return count > 0
  })
}

/** Stored dates that differ in their spelling or their microseconds are read as one. */
function findsOneRow(db: Database, table: StoredTable, key: ColumnSchema): boolean {
  const isBlurred =
    isTemporal(key) && (db.dialect.name === 'sqlite' || table.column(key.name)?.makesIrregularDates)
  return !isBlurred && isUniqueIn(table, key)
}

function keyTest(key: ColumnSchema, value: unknown, bind: Bind, dialect: Dialect): string {
  const name = dialect.quote(key.name)
  if (isTemporal(key) || key.type === 'uuid') return dialect.compare(key, name, '=', value, bind)
  return `${name} = ${bind(dialect.encodeOperand(key, value))}`
}
