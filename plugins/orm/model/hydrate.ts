import { MyelinError } from '../../../kernel/index.js'
import type { Database } from '../connection/database.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { identify } from './identity-map.js'
import type { AnyModel } from './model-types.js'
import { type Selected, rowBuilder } from './row-builder.js'
import { hydrateSubtypes } from './subtypes.js'

/** Makes one model of each row. */
export function hydrate(
  db: Database,
  schema: ModelSchema,
  selected: Selected,
  rows: unknown[][],
): AnyModel[] | Promise<AnyModel[]> {
  if (schema.cases) return casesOf(schema, selected, rows)
  const isWhole = selected === schema.columns || schema.columns.every((column) => selected.includes(column))
  // Extra values belong to one row of one result, so such a model cannot be shared.
  const identities = isWhole && selected.length === schema.columns.length ? db.identityMap : undefined
  if (schema.discriminator && selected.includes(schema.discriminator)) {
    const typed = hydrateSubtypes(db, schema, selected, rows, isWhole)
    return identities ? typed.then((models) => identify(identities, models)) : typed
  }
  const build = rowBuilder(schema, db.dialect, selected)
  const models: AnyModel[] = []
  for (const row of rows) models.push(build(row, models))
  return identities ? identify(identities, models) : models
}

function casesOf(schema: ModelSchema, selected: Selected, rows: unknown[][]): AnyModel[] {
  const at = selected.indexOf(schema.key)
  if (at < 0) throw new MyelinError('E_MODEL', `${schema.name} is an enum: select its id, or use getRaw().`)
  return rows.map((row) => {
    const found = schema.cases!.find(({ id }) => id === row[at])
    if (found) return found
    throw new MyelinError(
      'E_MODEL',
      `${schema.table} has a row with id ${row[at]}, but ${schema.name} has no such case.`,
    )
  })
}
