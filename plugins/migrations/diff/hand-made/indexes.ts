import {
  Ddl,
  type Dialect,
  type ForeignKeyDefinition,
  type IndexDefinition,
} from '../../../orm/index.js'
import { isOwnName, mentions } from '../../inspect/definitions.js'
import type { Attachment } from '../../inspect/index.js'
import { isSameIndex, named, sameList } from '../constraints.js'
import type { TableChange } from '../table-change.js'
import type { KeyContext } from './keys.js'
import { conflict, refusal } from './refusal.js'

// As with foreign keys, the indexes that were made or changed by hand are taken out of both sides
// of the change.

/** As `Ddl.indexName` ends the name of a partial index. */
const OWN_PARTIAL = /__where_[0-9a-f]{8}__(index|unique)$/

const without = <T>(list: T[], item: T | undefined) => list.filter((each) => each !== item)
const isOwn = ({ name, where }: IndexDefinition) =>
  where ? OWN_PARTIAL.test(name) : isOwnName(name)

export interface IndexContext extends Pick<KeyContext, 'isOutdated'> {
  dialect: Dialect
  /** The columns that each foreign key which stays in place refers to. */
  referred: string[][]
  /** The foreign keys of the model. */
  declaredKeys: ForeignKeyDefinition[]
  /** Those of the table that were set aside. */
  handMadeKeys: ForeignKeyDefinition[]
}

export function setIndexesAside(
  change: TableChange,
  attachments: Attachment[],
  context: IndexContext,
): void {
  const { from, to } = change
  const indexes = attachments.filter(({ kind }) => kind === 'index')
  const namesake = indexes.find(({ name }) => named(to.indexes, name) && !named(from.indexes, name))
  if (namesake) throw conflict(change.name, namesake)
  matchOtherNames(change, indexes, context)

  for (const index of from.indexes) {
    const attachment = named(indexes, index.name)
    const declared = named(to.indexes, index.name)
    const next = { ...index, columns: index.columns.map((name) => change.newName(name) ?? '') }
    const isSame = declared && isSameIndex(change, index, declared)
    const losesColumn =
      !index.where && change.dropped.some(({ name }) => index.columns.includes(name))
    const gainedWhereByHand = isOwnName(index.name) && !isOwn(index)
    if (attachment?.isPlain && !gainedWhereByHand && (declared || isOwn(index) || losesColumn)) {
      if (!isNeeded(index, context)) continue
      if (!isSame) {
        const problem = `The index "${index.name}" of "${change.name}" would go, but a hand-made foreign key rests on it`
        throw refusal(problem, 'First drop that key in a migration of your own.')
      }
    } else if (attachment?.isPlain && changesPrefix(context.dialect, change, index, next)) {
      to.indexes = [...to.indexes, next]
      continue
    }
    if (declared && !isSame) throw conflict(change.name, attachment ?? { kind: 'index', ...index })
    from.indexes = without(from.indexes, index)
    to.indexes = without(to.indexes, declared)
  }
}

function isNeeded(
  { unique, where, columns }: IndexDefinition,
  { referred }: IndexContext,
): boolean {
  const isOnIt = (targets: string[]) => sameList(targets.toSorted(), columns.toSorted())
  return Boolean(unique) && !where && referred.some(isOnIt)
}

/** A declared index that the table has under another name takes that name, or is not compared. */
function matchOtherNames(
  change: TableChange,
  attachments: Attachment[],
  context: IndexContext,
): void {
  const { from, to } = change
  const others = from.indexes.filter(
    ({ name }) => !named(to.indexes, name) && !named(attachments, name)?.isInvalid,
  )
  const handMade = others.filter((index) => !isOwn(index))
  const spare = new Set(others.filter(isOwn))
  const isKept = (index: IndexDefinition) => {
    const filtered = from.columns
      .map(({ name }) => name)
      .filter((name) => mentions(index.where ?? '', name))
    return (
      isNeeded(index, context) || !context.isOutdated(index.name, [...index.columns, ...filtered])
    )
  }
  to.indexes = to.indexes.flatMap((declared) => {
    if (named(from.indexes, declared.name)) return declared
    const own = [...spare].find((index) => isSameIndex(change, index, declared) && isKept(index))
    if (own) {
      spare.delete(own)
      return { ...declared, name: own.name }
    }
    const isThere = handMade.some((index) => isSameIndex(change, index, declared))
    return isThere || isServed(change, declared, handMade, context) ? [] : declared
  })
}

/**
 * The index that a relation brings is there if any begins with its columns. On MySQL, the one that
 * InnoDB made for a hand-made foreign key counts too, which the inspector does not list.
 */
function isServed(
  change: TableChange,
  declared: IndexDefinition,
  handMade: IndexDefinition[],
  { dialect, declaredKeys, handMadeKeys }: IndexContext,
): boolean {
  if (declared.unique || declared.where) return false
  const { primaryKey, indexes } = change.from
  const renamed = (columns: string[]) => columns.map((name) => change.newName(name))
  const leads = (columns: string[]) =>
    sameList(renamed(columns).slice(0, declared.columns.length), declared.columns)
  const hasStandIn =
    dialect.name === 'mysql' &&
    handMadeKeys.some((key) => sameList(renamed(Ddl.columnsOf(key)), declared.columns)) &&
    ![primaryKey, ...indexes.map(({ columns }) => columns)].some(leads)
  if (hasStandIn) return true

  const isOfRelation =
    declared.name === Ddl.indexName(change.name, declared) &&
    declaredKeys.some((key) => sameList(Ddl.columnsOf(key), declared.columns))
  const staying = handMade.filter(({ where, columns }) => !where && renamed(columns).every(Boolean))
  return isOfRelation && [primaryKey, ...staying.map(({ columns }) => columns)].some(leads)
}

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
