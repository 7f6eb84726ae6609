import { MyelinError } from '../../../../kernel/index.js'
import { isUnique } from '../../catalog/keys.js'
import type { Database } from '../../connection/database.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { identify } from '../instance/identity-map.js'
import { type Selected, rowBuilder } from './row-builder.js'
import { hydrateSubtypes } from './subtypes.js'
import { fieldsOf, recorder } from '../instance/values.js'
import type { Stateful } from '../instance/state.js'

/** Makes one model of each row. */
export function hydrate(
  db: Database,
  schema: ModelSchema,
  selected: Selected,
  rows: unknown[][],
): Stateful[] | Promise<Stateful[]> {
  if (schema.cases) return casesOf(db, schema, selected, rows)
  const isWhole =
    selected === schema.columns || schema.columns.every((column) => selected.includes(column))
  // Extra values belong to one row of one result, so such a model cannot be shared.
  const isShared =
    isWhole && selected.length === schema.columns.length && db.identityMap !== undefined
  if (schema.discriminator && selected.includes(schema.discriminator)) {
    const typed = hydrateSubtypes(db, schema, selected, rows, isWhole)
    return isShared ? typed.then((models) => identified(db, schema, models)) : typed
  }
  const build = rowBuilder(schema, db.dialect, selected)
  const models: Stateful[] = []
  for (const row of rows) models.push(build(row, models))
  return isShared ? identified(db, schema, models) : models
}

/** Gives each model a `pivot`, from the cells of `link` that begin the last `added` of its row. */
export async function hydrateLinked(
  db: Database,
  schema: ModelSchema,
  selected: Selected,
  rows: unknown[][],
  link: ModelSchema,
  added: number,
): Promise<Stateful[]> {
  const cells = rows.map((row) => row.slice(-added))
  const links = await hydrate(db, link, link.columns, cells)
  const linked = rows.map((row, at) => [...row.slice(0, selected.length), links[at]])
  return hydrate(db, schema, [...selected, 'pivot'], linked)
}

/** Rows that share a key must not become one object. */
async function identified(
  db: Database,
  schema: ModelSchema,
  models: Stateful[],
): Promise<Stateful[]> {
  const identities = (await isUnique(db, schema.key)) && db.identityMap
  return identities ? identify(identities, models) : models
}

function casesOf(
  db: Database,
  schema: ModelSchema,
  selected: Selected,
  rows: unknown[][],
): Stateful[] {
  const [key] = schema.key
  const at = selected.indexOf(key)
  if (at < 0)
    throw new MyelinError('E_MODEL', `${schema.name} is an enum: select its id, or use getRaw().`)
  const idOf = recorder(db.dialect, key)
  return rows.map((row) => {
    const found = schema.cases!.find((one) => fieldsOf(one).id === idOf(row[at]))
    if (found) return found as Stateful
    throw new MyelinError(
      'E_MODEL',
      `${schema.table} has a row with id ${row[at]}, but ${schema.name} has no such case.`,
    )
  })
}
