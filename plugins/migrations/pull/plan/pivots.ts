import type { TableDefinition } from '../../../orm/index.js'
import { typeOf } from '../../diff/columns.js'
import { named, sameList } from '../../diff/constraints.js'
import { isOwnName } from '../../inspect/definitions.js'
import { wordsOf } from '../naming/words.js'
import type { AdoptedTable } from './adopted-table.js'
import { type Link, isOwnKey, isSameSet, isUnique, uniqueKeysOf } from './links.js'

const BOOKKEEPING_COLUMN = /^(id|(created|updated) at)$/

export type Sides = [Link, Link]

/**
 * The two keys by which a table pairs the rows of others: those that are unique together, or are
 * all that it has to say.
 */
export function sidesOf({ table, declared }: AdoptedTable, links: Link[]): Sides | undefined {
  const own = links.filter(({ child, parent }) => child === table.name && parent !== table.name)
  const keys = uniqueKeysOf(declared)
  const others = table.columns.filter(
    ({ name }) => !BOOKKEEPING_COLUMN.test(wordsOf(name).join(' ')),
  )
  const pairs = own.flatMap((one, at) => own.slice(at + 1).map((other): Sides => [one, other]))
  return pairs.find((sides) => {
    const both = [...new Set(sides.flatMap(({ columns }) => columns))]
    if (sides.some(({ columns }) => columns.length === both.length)) return false
    if (sides.some(({ columns }) => isUnique(declared, columns))) return false
    const isPair = (names: string[]) => isSameSet(names, both)
    return keys.some(isPair) || isPair(others.map(({ name }) => name))
  })
}

/** Whether a BelongsToMany says all that there is to say of the pivot, so that it needs no model. */
export function isBare(
  pivot: AdoptedTable,
  sides: Sides,
  declared: ReadonlyMap<string, TableDefinition>,
): boolean {
  const { table } = pivot
  if (table.foreignKeys.length > 2 || table.checks?.length || pivot.excluded.size) return false
  const paired = sides.flatMap(({ columns }) => columns)
  if (table.columns.some(({ name, generated }) => generated || !paired.includes(name))) return false

  // The relation gives each column the type of the one that it refers to, and a key that cascades.
  const isImplied = ({ key, columns, parent, targets, obstacle }: Link) =>
    !obstacle &&
    (!isOwnKey(pivot, key) || (key.onDelete === 'cascade' && !key.onUpdate)) &&
    columns.every(
      (name, at) =>
        typeOf(named(table.columns, name)!) ===
        typeOf(named(declared.get(parent)!.columns, targets[at])!),
    )
  const ownIndexes = table.indexes.filter(({ name }) => isOwnName(name))
  return (
    sides.every(isImplied) &&
    ownIndexes.every(
      ({ columns, unique, where }) => !unique && !where && sameList(columns, indexedSide(sides)),
    )
  )
}

/** The columns that a relation gives an index. The others lead the primary key that it implies. */
export function indexedSide([one, other]: Sides): string[] {
  return one.columns.join() > other.columns.join() ? one.columns : other.columns
}
