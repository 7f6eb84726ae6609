import { compile } from '../catalog/compile.js'
import type { Database, Result } from '../connection/database.js'
import { QueryUsageError } from '../errors/query-usage-error.js'
import { database } from '../model/binding.js'
import { hydrate } from '../model/hydrate.js'
import type { AnyModel } from '../model/model-types.js'
import { eagerLoad } from '../relations/eager-load.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { SelectCompiler } from './compile-select.js'
import type { Expression } from './grammar.js'
import type { QueryState } from './query-state.js'
import { decoderAt, type Selection, sharedName, withoutHidden } from './selection.js'
import type { SqlTerm } from './terms.js'

/** Compiles a query with `write`, which gives its SQL and whatever else the caller needs. */
function compileSelect<Parts extends { sql: string }>(
  db: Database,
  state: QueryState,
  write: (select: SelectCompiler) => Parts,
) {
  return compile(db, 'read', (dialect) => {
    const select = new SelectCompiler(dialect, state)
    return { parts: write(select), values: select.values, selection: select.selection }
  })
}

/** Compiles a query and runs it. */
export async function run<Parts extends { sql: string }>(
  db: Database,
  state: QueryState,
  write: (select: SelectCompiler) => Parts,
) {
  const compiled = compileSelect(db, state, write)
  const { parts, values, selection } = compiled instanceof Promise ? await compiled : compiled
  checkLock(db, state)
  return {
    parts,
    selection,
    result: await db.execute(parts.sql, values, state.lock ? 'write' : 'read'),
  }
}

const allRows = (select: SelectCompiler) => ({ sql: select.rows() })

export async function readModels(state: QueryState): Promise<AnyModel[]> {
  const db = database()
  const { selection, result } = await run(db, state, allRows)
  return toModels(db, state, selection, result)
}

export async function readRows(state: QueryState): Promise<Record<string, unknown>[]> {
  const db = database()
  const { selection, result: whole } = await run(db, state, allRows)
  const result = withoutHidden(selection, whole)
  const cells = namesOf(selection, result)
    .map((name, index) => ({ name, index, decode: decoderAt(db.dialect, selection, index, name) }))
    .filter(({ index }) => !selection.cells.at(index)?.isHidden)
  return result.rows.map((row) =>
    Object.fromEntries(cells.map(({ name, index, decode }) => [name, decoded(decode, row[index])])),
  )
}

export async function readAggregate(state: QueryState, expression: Expression): Promise<unknown> {
  const { parts, result } = await run(database(), state, (select) => select.aggregate(expression))
  return decoded(
    parts.term.decode,
    result.rows[0][0] ?? (expression.aggregate === 'sum' ? '0' : null),
  )
}

export async function* streamModels(
  state: QueryState,
  batchSize: number,
): AsyncGenerator<AnyModel, void> {
  const db = database()
  const { parts, values, selection } = await compileSelect(db, state, allRows)
  checkLock(db, state)
  for await (const batch of db.stream(parts.sql, values, batchSize)) {
    const remembered = db.identityMap?.size ?? 0
    const models = await toModels(db, state, selection, batch)
    // The identity map would otherwise hold on to every row. It keeps its keys in the order in
    // which they came.
    for (const key of [...(db.identityMap?.keys() ?? [])].slice(remembered))
      db.identityMap?.delete(key)
    yield* models
  }
}

/** Hydrates a result and loads its relations. The last `added` cells of each row are left alone. */
export function toModels(
  db: Database,
  state: QueryState,
  selection: Selection,
  whole: Result,
  added = 0,
) {
  const { schema, loads } = state
  const result = withoutHidden(selection, whole)
  const selected = selection.whole
    ? schema.columns
    : decodeExtras(db, schema, selection, result, added)
  const models = hydrate(db, schema, selected, result.rows)
  if (loads.length === 0) return models
  return Array.isArray(models)
    ? withRelations(state, models)
    : models.then((typed) => withRelations(state, typed))
}

export function decoded(decode: SqlTerm['decode'], raw: unknown): unknown {
  return decode && raw !== null ? decode(raw as never) : raw
}

function withRelations({ schema, loads }: QueryState, models: AnyModel[]): Promise<AnyModel[]> {
  return eagerLoad(schema, models, loads).then(() => models)
}

/**
 * Decodes, in place, the values that are not the model's columns. Gives what each cell of a row is.
 */
function decodeExtras(
  db: Database,
  schema: ModelSchema,
  selection: Selection,
  result: Result,
  added: number,
) {
  return namesOf(selection, result, added).map((name, index) => {
    const cell = selection.cells.at(index)
    if (cell?.column) return cell.column
    if (schema.findColumn(name) || name in schema.type.prototype) {
      throw new QueryUsageError(
        `${schema.name} has its own "${name}". Select the value under another name, or use getRaw().`,
      )
    }
    const decode = decoderAt(db.dialect, selection, index, name)
    if (decode) for (const row of result.rows) row[index] = decoded(decode, row[index])
    return name
  })
}

function namesOf({ cells, raws }: Selection, { columns, rows }: Result, added = 0): string[] {
  const names = cells.map((cell) => cell.name)
  if (raws.length === 0 || rows.length === 0) return names
  names.push(...columns.slice(cells.length, columns.length - added))
  // SQLite's driver merges values of the same name.
  if (names.length < cells.length + raws.length)
    throw sharedName(raws.map((raw) => raw.sql).join(', '))
  const repeated = names.find((name, index) => names.indexOf(name) !== index)
  if (repeated !== undefined) throw sharedName(repeated)
  return names
}

function checkLock(db: Database, { lock, schema }: QueryState): void {
  if (lock && !db.inTransaction()) {
    throw new QueryUsageError(
      `A lock on ${schema.name} would end at once. Take it inside Model.transaction().`,
    )
  }
}
