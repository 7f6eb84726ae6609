import {
  Ddl,
  type Dialect,
  type ForeignKeyDefinition,
  type IndexDefinition,
} from '../../../orm/index.js'
import { isOwnName } from '../../inspect/definitions.js'
import { type Attachment, describe } from '../../inspect/index.js'
import type { TableChange } from '../table-change.js'
import { refusal } from './refusal.js'

// A step can drop an index or a foreign key, but adds back only what a model could declare. So
// those that were made or changed by hand are taken out of both sides of the change: no step names
// them, and the editor keeps them in place.

const without = <T>(list: T[], item: T | undefined) => list.filter((each) => each !== item)

export function setKeysAside(
  changes: TableChange[],
  change: TableChange,
  attachments: Attachment[],
): void {
  const { from, to } = change
  for (const key of from.foreignKeys) {
    const attachment = attachments.find(
      ({ kind, name }) => kind === 'foreign key' && name === key.name,
    )!
    const { isPlain, isUnnamed } = attachment
    const hasSameEnds = ({ column, references }: ForeignKeyDefinition) => {
      const parent = changes.find(({ name }) => name === key.references.table)
      const target = parent ? parent.newName(key.references.column) : key.references.column
      const isSameTarget = references.table === key.references.table && references.column === target
      return isSameTarget && column === change.newName(key.column)
    }
    const declared = to.foreignKeys.find(
      (each) => each.name === key.name || (isUnnamed && hasSameEnds(each)),
    )
    const isDropped = change.dropped.some(({ name }) => name === key.column)
    if (isPlain && !isUnnamed && (declared || isOwnName(key.name) || isDropped)) continue
    if (declared) {
      const hasSameAction = declared.onDelete === key.onDelete || (isUnnamed && !declared.onDelete)
      if (!hasSameEnds(declared) || !hasSameAction) {
        if (isPlain) continue
        throw conflict(change, attachment)
      }
    }
    from.foreignKeys = without(from.foreignKeys, key)
    to.foreignKeys = without(to.foreignKeys, declared)
  }
}

/** `referred` are the columns that a foreign key which stays in place refers to. */
export function setIndexesAside(
  dialect: Dialect,
  change: TableChange,
  attachments: Attachment[],
  referred: string[],
) {
  const { from, to } = change
  const indexes = attachments.filter(({ kind }) => kind === 'index')
  const namesake = indexes.find(({ name }) => named(to.indexes, name) && !named(from.indexes, name))
  if (namesake) throw conflict(change, namesake)

  for (const index of from.indexes) {
    const attachment = named(indexes, index.name)
    const declared = named(to.indexes, index.name)
    const next = { ...index, columns: index.columns.map((name) => change.newName(name) ?? '') }
    const isSame =
      declared && !declared.unique === !index.unique && `${declared.columns}` === `${next.columns}`
    const isNeeded =
      index.unique && index.columns.length === 1 && referred.includes(index.columns[0])
    const losesColumn = change.dropped.some(({ name }) => index.columns.includes(name))
    if (attachment?.isPlain && (declared || isOwnName(index.name) || losesColumn)) {
      if (!isNeeded) continue
      if (!isSame) {
        const problem = `The index "${index.name}" of "${change.name}" would go, but a hand-made foreign key rests on it`
        throw refusal(problem, 'First drop that key in a migration of your own.')
      }
    } else if (attachment?.isPlain && changesPrefix(dialect, change, index, next)) {
      to.indexes = [...to.indexes, next]
      continue
    }
    if (declared && !isSame) throw conflict(change, attachment ?? { kind: 'index', ...index })
    from.indexes = without(from.indexes, index)
    to.indexes = without(to.indexes, declared)
  }
}

const named = <T extends { name: string }>(list: T[], name: string) =>
  list.find((each) => each.name === name)

/**
 * MySQL indexes only the start of long text, so a plain index is made anew for a column that grows
 * or shrinks so far.
 */
function changesPrefix(
  dialect: Dialect,
  change: TableChange,
  index: IndexDefinition,
  next: IndexDefinition,
): boolean {
  const prefixesOf = (sql: string) => `${sql.match(/`(\(\d+\))?(?=, `|\)$)/g)}`
  const [before, after] = [
    Ddl.createIndexSql(dialect, change.from, index),
    Ddl.createIndexSql(dialect, change.to, next),
  ]
  return prefixesOf(before) !== prefixesOf(after)
}

function conflict({ name }: TableChange, attachment: Attachment) {
  return refusal(
    `The model of "${name}" would replace ${describe(attachment)}, which has options that it cannot declare`,
  )
}
