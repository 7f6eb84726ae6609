import { UniqueConstraintError } from '../../../errors/unique-constraint-error.js'
import { readableList, runByKey } from '../../../query/run/statements.js'
import type { Stateful } from '../../instance/state.js'
import { inRuns } from '../../../schema/key.js'
import { fieldsOf } from '../../instance/values.js'
import { insertModels } from '../insert.js'
import type { Row, Upsert } from './arguments.js'
import { matched } from './matched.js'

/** The row that an insert clashed with may be deleted before it is looked for. */
const MAX_UNEXPLAINED_CLASHES = 3

/** Inserts the rows whose key no row in the unique index has, hidden or not. Gives the others. */
export async function insertMissing(upsert: Upsert, rows: Row[]): Promise<Row[]> {
  const inserted = new Set<Row>()
  for (const batch of inRuns(rows))
    for (const row of await insertBatch(upsert, batch)) inserted.add(row)
  return rows.filter((row) => !inserted.has(row))
}

/** Gives the rows that it has inserted. */
async function insertBatch(upsert: Upsert, rows: Row[]): Promise<Row[]> {
  const { db, schema } = upsert
  let missing = await missingAmong(upsert, rows, '')
  for (let unexplained = 0; missing.length > 0;) {
    const models = missing.map((row) => modelOf(upsert, row))
    try {
      await db.transaction(() => insertModels(db, schema, models, { mayClash: true }))
      break
    } catch (error) {
      if (!(error instanceof UniqueConstraintError)) throw error
      // Under repeatable read, only a locking read of MySQL's sees the row that won the race.
      const rest = await missingAmong(
        upsert,
        missing,
        db.dialect.name === 'mysql' ? ' FOR UPDATE' : '',
      )
      if (rest.length === missing.length && ++unexplained === MAX_UNEXPLAINED_CLASHES) throw error
      missing = rest
    }
  }
  return missing
}

async function missingAmong(upsert: Upsert, rows: Row[], lock: string): Promise<Row[]> {
  const { db, plainBy, deletedAt } = upsert
  const list = readableList(db.dialect, plainBy)
  const keys = rows.map(({ key }) => key)
  const indexed = deletedAt ? ` AND ${db.dialect.quote(deletedAt.name)} IS NULL` : ''
  const stored = await runByKey(
    db,
    plainBy,
    keys,
    (from) => `SELECT ${list} FROM ${from()}${indexed}${lock}`,
  )
  const matches = await matched(upsert, rows, stored)
  return rows.filter((_, at) => !matches[at])
}

function modelOf({ schema }: Upsert, { values }: Row): Stateful {
  const model = new (schema.type as new () => Stateful)()
  for (const [{ property }, value] of values) fieldsOf(model)[property] = value
  return model
}
