import { databaseFor } from '../../connection/binding.js'
import type { Database, Result } from '../../connection/database.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { type QueryData, linkSchemaOf } from '../../query/query-data.js'
import { compileSelect, namesOf, select } from '../../query/run/read.js'
import { decoded, keyReader } from '../../query/run/statements.js'
import type { SelectCompiler } from '../../query/sql/compile-select.js'
import { type Selection, decoderAt, withoutHidden } from '../../query/sql/selection.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { searchedKey } from '../../schema/relation.js'
import { isLateMember } from '../instance/late-members.js'
import type { Stateful } from '../instance/state.js'
import { type EagerLoad, relations } from '../relations.js'
import { hydrate, hydrateLinked } from './hydrate.js'

export interface OwnedModels {
  models: Stateful[]
  ownerKeys: unknown[]
}

function withLinks(compiler: SelectCompiler) {
  const cells = compiler.linkCells()
  return { sql: compiler.rows(cells), added: cells.length }
}

export async function readModels(
  query: QueryData,
  loads: readonly EagerLoad[] = [],
): Promise<Stateful[]> {
  const { schema } = query.shape
  const db = databaseFor(schema)
  const { parts, selection, result } = await select(db, query, withLinks)
  return toModels(db, query, loads, selection, result, parts.added)
}

/**
 * Runs a query of a relation, and gives the owner's key of each model too. A limit or offset counts
 * for each owner.
 */
export async function readByOwner(
  query: QueryData,
  loads: readonly EagerLoad[],
): Promise<OwnedModels> {
  const { schema, owners } = query.shape
  const db = databaseFor(schema)
  const { parts, selection, result } = await select(db, query, (compiler) => compiler.byOwner())
  const readOwner = keyReader(db.dialect, searchedKey(owners!.relation), parts.ownerAt)
  const ownerKeys = result.rows.map(readOwner)
  const models = toModels(db, query, loads, selection, result, parts.added)
  return { models: Array.isArray(models) ? models : await models, ownerKeys }
}

export async function* streamModels(
  query: QueryData,
  loads: readonly EagerLoad[],
  batchSize: number,
): AsyncGenerator<Stateful, void> {
  const { schema } = query.shape
  const db = databaseFor(schema)
  const { parts, values, selection } = await compileSelect(db, query, withLinks)
  for await (const batch of db.stream(parts.sql, values, batchSize)) {
    const remembered = db.identityMap?.size ?? 0
    const models = await toModels(db, query, loads, selection, batch, parts.added)
    // The identity map would otherwise hold on to every row. It keeps its keys in the order in
    // which they came.
    for (const key of [...(db.identityMap?.keys() ?? [])].slice(remembered))
      db.identityMap?.delete(key)
    yield* models
  }
}

/** Hydrates a result and loads its relations. The last `added` cells of each row are not selected ones. */
export function toModels(
  db: Database,
  { shape }: QueryData,
  loads: readonly EagerLoad[],
  selection: Selection,
  whole: Result,
  added: number,
) {
  const { schema } = shape
  const result = withoutHidden(selection, whole)
  const selected = selection.whole
    ? schema.columns
    : decodeExtras(db, schema, selection, result, added)
  const link = linkSchemaOf(shape)
  const models = link
    ? hydrateLinked(db, schema, selected, result.rows, link, added)
    : hydrate(db, schema, selected, result.rows)
  if (loads.length === 0) return models
  const withRelations = (typed: Stateful[]) =>
    relations.eagerLoad(schema, typed, loads).then(() => typed)
  return Array.isArray(models) ? withRelations(models) : models.then(withRelations)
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
    const { prototype } = schema.type
    if (schema.findColumn(name) || (name in prototype && !isLateMember(prototype, name))) {
      throw new QueryUsageError(
        `${schema.name} has its own "${name}". Select the value under another name, or use getRaw().`,
      )
    }
    const decode = decoderAt(db.dialect, selection, index, name)
    if (decode) for (const row of result.rows) row[index] = decoded(decode, row[index])
    return name
  })
}
