import { relative } from 'node:path'
import { commandFor } from '../../named-databases.js'
import type { Pull } from '../index.js'
import type { AdoptedTable } from '../plan/adopted-table.js'
import { hintsFor, listed, nearTypesIn, quote, unexpressedIn } from '../plan/notes.js'
import { isSecret } from './column-source.js'

/** What the command prints once the files are written. `root` is the application's folder. */
export function reportOf(pull: Pull, root: string, database: string | undefined): string[] {
  const { models, barePivots, modelled, excluded, impossible } = pull
  const nouns = new Set(models.map(({ noun }) => noun.join(' ')))
  const nearTypes = nearTypesIn([...models, ...barePivots])
  const lines = [
    ...models.flatMap((model) => [
      `Wrote ${relative(root, model.path)} for ${quote(model.table.name)}.`,
      ...detailsOf(model, nouns),
    ]),
    ...barePivots.flatMap((pivot) => [
      `${quote(pivot.table.name)} is the pivot of a BelongsToMany, and needs no model.`,
      ...detailsOf(pivot, nouns),
    ]),
    ...impossible.map(({ table, reason }) => `Skipped ${quote(table)}, as ${reason}.`),
    modelled.length && `Skipped, as models describe them already: ${listed(modelled)}.`,
    excluded.length && `Skipped, as they are excluded: ${listed(excluded)}.`,
    nearTypes.length &&
      `These types stay, and are declared as the nearest: ${nearTypes.join(', ')}.`,
    models.length
      ? `Read the new models, build them, and then run "${commandFor('db:diff --check', database)}".`
      : 'No model was written.',
  ]
  // Names and SQL from the database must not steer the terminal.
  return lines.flatMap((line) => (line ? line.replace(/\p{Cc}/gu, ' ') : []))
}

function detailsOf(adopted: AdoptedTable, nouns: ReadonlySet<string>): string[] {
  const unexpressed = unexpressedIn(adopted)
  const hidden = adopted.declared.columns.filter(isSecret).map(({ name }) => name)
  return [
    ...(hidden.length ? [`Hidden: ${listed(hidden)}.`] : []),
    ...(unexpressed.length ? [`Not in a model, and left alone: ${unexpressed.join(', ')}.`] : []),
    ...adopted.notes,
    ...hintsFor(adopted, nouns),
  ].map((line) => `  ${line}`)
}
