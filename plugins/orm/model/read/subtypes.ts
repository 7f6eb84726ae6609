import { MyelinError } from '../../../../kernel/index.js'
import type { Database } from '../../connection/database.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { readColumns } from './read-columns.js'
import { type RowBuilder, type Selected, rowBuilder } from './row-builder.js'
import { type Stateful, schemaOfModel } from '../instance/state.js'
import { keyOf } from '../instance/values.js'

/**
 * Gives each row the class that its discriminator names. Whole rows get their own columns too, at
 * one query a table.
 */
export async function hydrateSubtypes(
  db: Database,
  schema: ModelSchema,
  selected: Selected,
  rows: unknown[][],
  isWhole: boolean,
): Promise<Stateful[]> {
  const at = selected.indexOf(schema.discriminator!)
  const { family } = schema
  const builders = new Map<unknown, RowBuilder>()
  const models: Stateful[] = []
  for (const row of rows) {
    if (!builders.has(row[at]))
      builders.set(row[at], rowBuilder(typeNamed(row[at], family), db.dialect, selected))
    models.push(builders.get(row[at])!(row, models))
  }
  for (const subtype of isWhole ? family.slice(1) : []) {
    const members = models.filter((model) => schemaOfModel(model).lineage.includes(subtype))
    const { key } = subtype.parts.at(-1)!
    const columns = subtype.ownColumns.slice(key.length)
    if (!members.length || !columns.length) continue
    const [lost] = await readColumns(db, members, key, [], columns, 'read')
    if (!lost) continue
    const row = `${schema.table} ${keyOf(lost, key)}`
    throw new MyelinError(
      'E_MODEL',
      `${row} is a ${subtype.name}, but ${subtype.table} has no row for it, or several.`,
    )
  }
  return models
}

function typeNamed(value: unknown, family: ModelSchema[]): ModelSchema {
  const found = family.find((member) => member.discriminatorValue === value)
  if (found) return found
  // As Rails stores it.
  if (value === null && !family[0].parent) return family[0]
  const [{ name, table }] = family
  throw new MyelinError(
    'E_MODEL',
    `${table} has a row of type ${JSON.stringify(value)}, which is no sub-type of ${name}. Import that model.`,
  )
}
