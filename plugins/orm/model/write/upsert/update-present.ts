import { isDeepStrictEqual } from 'node:util'
import type { Dialect } from '../../../dialects/dialect.js'
import type { Assignment } from '../../../query/assignments.js'
import { byKey, changed, ownColumn } from '../../../query/query-data.js'
import { select } from '../../../query/run/read.js'
import { decoded, keyReader } from '../../../query/run/statements.js'
import { updateRows } from '../../../query/run/write.js'
import { withoutCast } from '../../../schema/cast.js'
import type { ColumnSchema } from '../../../schema/column.js'
import { type Key, partAt, inRuns } from '../../../schema/key.js'
import { isSame, recorder } from '../../instance/values.js'
import { type Row, type Upsert, plainValue } from './arguments.js'
import { matched } from './matched.js'

/** The database tries each row against a CASE with a branch for each. */
const MAX_ROWS_PER_UPDATE = 100
/** SQLite's test of a date binds the most. */
const MAX_VALUES_PER_TEST = 5

interface Change extends Row {
  /** The stored row's value of the model's key, if the model has several tables. */
  ownKey: unknown
}

/** Updates the rows that differ. Those that the model's queries do not find are `unseen`. */
export async function updatePresent(upsert: Upsert, rows: Row[]) {
  const { db, schema, by, updatable } = upsert
  const ownKey = schema.parts.length > 1 ? schema.key : []
  const readOwnKey = keyReader(
    db.dialect,
    ownKey,
    ownKey.map((_, at) => by.length + at),
  )
  const unseen: Row[] = []
  let updated = 0
  for (const batch of inRuns(rows)) {
    const columns = [...updatable].filter((column) => batch.some((row) => row.values.has(column)))
    const first = by.length + ownKey.length
    const stored = await lockVisible(upsert, batch, [...by, ...ownKey, ...columns])
    const changes = batch.flatMap((row, at): Change[] => {
      const cells = stored[at]
      if (!cells) unseen.push(row)
      const differs = (column: ColumnSchema, place: number) =>
        row.values.has(column) &&
        !isStoredAs(db.dialect, column, row.values.get(column), cells![first + place])
      return cells && columns.some(differs) ? [{ ...row, ownKey: readOwnKey(cells) }] : []
    })
    for (const alike of byGivenColumns(changes, columns)) await update(upsert, alike, columns)
    updated += changes.length
  }
  return { updated, unseen }
}

async function lockVisible(upsert: Upsert, rows: Row[], columns: Key) {
  const { db, schema, plainBy } = upsert
  const keyed = byKey(
    schema,
    plainBy,
    rows.map(({ key }) => key),
  )
  const own = (column: ColumnSchema) => ownColumn(keyed.shape, column)
  const query = changed(keyed, {
    selection: columns.map((column, at) => ({ ...own(column), alias: `myelin_${at}` })),
    orders: plainBy.map((column) => ({ kind: 'order', by: own(column), descending: false })),
    lock: { shared: false },
  })
  const { result } = await select(db, query, (compiler) => ({ sql: compiler.rows() }))
  return matched(upsert, rows, result.rows)
}

/** It does not mind the order of keys in JSON, which only some databases keep. */
function isStoredAs(dialect: Dialect, column: ColumnSchema, value: unknown, raw: unknown): boolean {
  const stored = decoded(dialect.decoder(withoutCast(column)), raw)
  if (isDeepStrictEqual(plainValue(dialect, column, value), stored)) return true
  return column.cast !== undefined && isSame(column, value, recorder(dialect, column)(raw))
}

function byGivenColumns(changes: Change[], columns: Key): Iterable<Change[]> {
  const groups = new Map<string, Change[]>()
  for (const change of changes) {
    const given = columns.map((column) => Number(change.values.has(column))).join('')
    if (groups.has(given)) groups.get(given)!.push(change)
    else groups.set(given, [change])
  }
  return groups.values()
}

/** As a batch write, which keeps to the default scopes and sets `updatedAt` and the version. */
async function update(upsert: Upsert, changes: Change[], candidates: Key): Promise<void> {
  const { db, schema, plainBy } = upsert
  const columns = candidates.filter((column) => changes[0].values.has(column))
  const perTest = MAX_VALUES_PER_TEST * Math.max(plainBy.length, schema.key.length)
  // One row's share is kept for the conditions of default scopes and what else is set.
  const most = Math.floor(db.dialect.maxParameters / ((columns.length + 1) * (perTest + 1))) - 1
  for (const some of inRuns(changes, Math.max(1, Math.min(most, MAX_ROWS_PER_UPDATE)))) {
    const assignments = columns.map((column): Assignment => {
      const value = some[0].values.get(column)
      return some.length === 1
        ? { column, value }
        : { column, value, sql: caseOf(upsert, column, some) }
    })
    await updateRows(
      byKey(
        schema,
        plainBy,
        some.map(({ key }) => key),
      ),
      assignments,
    )
  }
}

/** Gives each row its own value. */
function caseOf(
  { schema, plainBy }: Upsert,
  column: ColumnSchema,
  changes: Change[],
): Assignment['sql'] {
  const isWithBy = plainBy[0].table === column.table
  const key = isWithBy ? plainBy : schema.parts.find(({ table }) => table === column.table)!.key
  return ({ dialect, bind }, name) => {
    const branches = changes.map((change) => {
      const tests = key.map((part, at) => {
        const value = partAt(key, isWithBy ? change.key : change.ownKey, at)
        return dialect.compare(part, dialect.quote(part.name), '=', value, bind)
      })
      return `WHEN ${tests.join(' AND ')} THEN ${bind(dialect.encode(column, change.values.get(column)))}`
    })
    // The column gives the placeholders their type.
    return `CASE ${branches.join(' ')} ELSE ${name} END`
  }
}
