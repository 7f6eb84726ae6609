import type { Database } from '../../../orm/index.js'
import {
  type InspectedColumn,
  type Reference,
  inspectTable,
  referencesTo,
} from '../../inspect/index.js'
import { isRetyped } from '../columns.js'
import type { Located } from '../existing/locate.js'
import type { ColumnPair, TableChange } from '../table-change.js'
import { refusal } from './refusal.js'

export interface Link extends Reference {
  parent: string
  /** The name under which the parent is listed. */
  listedParent: string
  /** No step drops its foreign key: that is hand-made, or in a table that no model owns. */
  staysInPlace: boolean
}

/**
 * The foreign keys to the tables that were found and to their parents, column by column, with the
 * tables named as the models do. Call it once the hand-made keys are set aside.
 */
export async function linksOf(
  db: Database,
  changes: TableChange[],
  { found, modelName }: Located,
): Promise<Link[]> {
  const parents = [...found.values()].flatMap(({ name, foreignKeys }) => [
    name,
    ...foreignKeys.map(({ references }) => references.table),
  ])
  const links = []
  for (const parent of new Set(parents)) {
    for (const link of await referencesTo(db, parent)) {
      const table = modelName(link.table)
      const staysInPlace = !changeOf(changes, table)?.from.foreignKeys.some(
        ({ name }) => name === link.name,
      )
      links.push({ ...link, table, parent: modelName(parent), listedParent: parent, staysInPlace })
    }
  }
  return links
}

/** For each foreign key to this table that stays in place, the columns that it refers to. */
export function referredIn(links: Link[], table: string): string[][] {
  const staying = links.filter(({ staysInPlace, parent }) => staysInPlace && parent === table)
  return staying.map((link) =>
    staying
      .filter((other) => other.table === link.table && other.name === link.name)
      .map(({ target }) => target),
  )
}

const changeOf = (changes: TableChange[], table: string) =>
  changes.find(({ name }) => name === table)
const pairOf = (changes: TableChange[], table: string, column: string) =>
  changeOf(changes, table)?.kept.find(([from]) => from.name === column)

/** Refuses a change that would break a foreign key which stays in place. */
export async function checkLinks(
  db: Database,
  changes: TableChange[],
  links: Link[],
): Promise<void> {
  for (const link of links.filter(({ staysInPlace }) => staysInPlace)) {
    const { table, column, parent, target, name } = link
    if (changeOf(changes, parent)?.dropped.some((each) => each.name === target)) {
      throw refusal(
        `"${parent}.${target}" would be dropped, but "${table}.${column}" refers to it`,
        dropFirst(link),
      )
    }
    const [child, referred] = [pairOf(changes, table, column), pairOf(changes, parent, target)]
    if (!child || ![child, referred].some((pair) => pair && pair[0].type !== pair[1].type)) continue
    const { type } = referred?.[1] ?? (await columnIn(db, link.listedParent, target))
    if (type === child[1].type) continue
    throw refusal(
      `"${table}.${column}" would be of type ${child[1].type}, but refers to "${parent}.${target}" of type ${type}`,
      `Make them alike, or first drop the foreign key "${name}" in a migration of your own.`,
    )
  }
}

/**
 * The editor gives a column's new type to those that refer to it. Each of these then needs a later
 * step of its own, for what its model declares. A table that no model owns is never changed, so it
 * cannot be among them.
 */
export function markFollowers(changes: TableChange[], links: Link[]): void {
  function follow(table: string, pair: ColumnPair, path: ColumnPair[]): void {
    for (const link of links) {
      if (link.parent !== table || link.target !== pair[0].name) continue
      if (!changeOf(changes, link.table)) {
        const problem = `"${table}.${link.target}" would change, but "${link.table}", which no model owns, refers to it`
        throw refusal(problem, dropFirst(link))
      }
      const child = pairOf(changes, link.table, link.column)
      if (!changeOf(changes, link.table)!.from.columns.some(({ name }) => name === link.column)) {
        const problem = `"${table}.${link.target}" would change, but "${link.table}.${link.column}", which is left alone, refers to it`
        throw refusal(problem, dropFirst(link))
      }
      const isDroppedMeanwhile =
        !link.staysInPlace && (isRetyped(...pair) || (child && isRetyped(...child)))
      if (!child || isDroppedMeanwhile || path.includes(child)) continue
      for (const column of child) column.followsAt = Math.max(column.followsAt ?? 0, path.length)
      follow(link.table, child, [...path, child])
    }
  }
  for (const { name, kept } of changes)
    for (const pair of kept) if (isRetyped(...pair)) follow(name, pair, [pair])
}

const dropFirst = ({ name }: Link) =>
  `First drop the foreign key "${name}" in a migration of your own.`

async function columnIn(db: Database, table: string, column: string): Promise<InspectedColumn> {
  return (await inspectTable(db, table))!.columns.find(({ name }) => name === column)!
}
