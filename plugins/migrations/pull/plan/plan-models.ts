import { join } from 'node:path'
import { Ddl, type DialectName, type ForeignKeyDefinition } from '../../../orm/index.js'
import type { TableDefinition } from '../../../orm/index.js'
import { sameList } from '../../diff/constraints.js'
import { nameClasses } from '../naming/class-names.js'
import { Members } from '../naming/members.js'
import { type Inflector, wordsOf } from '../naming/words.js'
import type { ExistingModels } from '../read/existing-models.js'
import type { AdoptedTable } from './adopted-table.js'
import { type Link, isOwnKey, linkOf } from './links.js'
import type { ModelPlan } from './model-plan.js'
import { listed, quote } from './notes.js'
import { type Sides, isBare, sidesOf } from './pivots.js'
import { type End, Relations } from './relations.js'

export interface PlanInput {
  /** The tables that have no model yet. */
  adopted: AdoptedTable[]
  existing: ExistingModels
  /** The foreign keys of the tables that have one. */
  existingKeys: Map<string, ForeignKeyDefinition[]>
  /** Where the files go. */
  folder: string
  dialect: DialectName
  inflector: Inflector
}

export interface Plan {
  models: ModelPlan[]
  /** The pivots that relations describe by themselves. */
  barePivots: AdoptedTable[]
}

export function planModels(input: PlanInput): Plan {
  const { adopted, existing, dialect, inflector } = input
  const declared = new Map(adopted.map(({ table, declared }) => [table.name, declared]))
  const isNew = (name: string) => !existing.tables.has(name)
  for (const [name, model] of existing.tables) if (model) declared.set(name, model.declared)
  const links = linksOf(input, declared)

  const pivots = new Map<AdoptedTable, Sides>()
  for (const table of adopted) {
    const sides = sidesOf(table, links)
    if (sides) pivots.set(table, sides)
  }
  const barePivots = [...pivots].flatMap(([pivot, sides]) => {
    const hasHolder = sides.some(({ parent }) => isNew(parent))
    const isReferred = links.some(({ parent }) => parent === pivot.table.name)
    return hasHolder && !isReferred && isBare(pivot, sides, declared) ? pivot : []
  })

  const modelled = adopted.filter((table) => !barePivots.includes(table))
  const models = modelsOf(modelled, input)
  const ends = new Map<string, End>(models.map((plan) => [plan.table.name, { ...plan, plan }]))
  for (const [name, model] of existing.tables)
    if (model) ends.set(name, { ...model, noun: wordsOf(model.className) })

  // Where two relations want one name, the one that is added first gets it.
  const relations = new Relations(ends, dialect, inflector)
  const direct = links.filter(({ child }) => ends.has(child))
  for (const link of direct) relations.addBelongsTo(link)
  for (const link of direct) relations.addInverse(link, direct)
  for (const [pivot, sides] of pivots)
    relations.addBelongsToMany(pivot, inflector.singular(wordsOf(pivot.table.name)), sides)
  return { models, barePivots }
}

function modelsOf(tables: AdoptedTable[], { existing, folder, inflector }: PlanInput): ModelPlan[] {
  const names = tables.map(({ table }) => table.name)
  const classes = nameClasses(names, existing.taken, inflector)
  return tables.map((adopted) => {
    const name = classes.get(adopted.table.name)!
    const members = new Members(adopted.declared.columns.map((column) => column.name))
    return { ...adopted, ...name, path: join(folder, `${name.file}.ts`), members, relations: [] }
  })
}

/** The foreign keys from and to the new tables. One that gives no relation gets a note. */
function linksOf(
  { adopted, existingKeys }: PlanInput,
  declared: ReadonlyMap<string, TableDefinition>,
): Link[] {
  const links: Link[] = []

  function add(child: string, key: ForeignKeyDefinition, noted: AdoptedTable): Link | undefined {
    const link = linkOf(child, key, declared)
    if (typeof link !== 'string') {
      if (!links.some((other) => isSameLink(link, other))) links.push(link)
      return link
    }
    const ends = `${listed(Ddl.columnsOf(key))} of ${quote(child)} to ${quote(key.references.table)}`
    noted.notes.push(`There is no relation from ${ends}, as ${link}.`)
  }

  for (const each of adopted) {
    const position = ({ column }: ForeignKeyDefinition) =>
      each.table.columns.findIndex(({ name }) => name === column)
    for (const key of each.table.foreignKeys.toSorted((a, b) => position(a) - position(b))) {
      const link = add(each.table.name, key, each)
      if (isOwnKey(each, key) && (!link || link.obstacle))
        for (const column of Ddl.columnsOf(key)) each.excluded.add(column)
    }
  }
  for (const [child, keys] of existingKeys) {
    for (const key of keys) {
      const parent = adopted.find(({ table }) => table.name === key.references.table)
      if (parent) add(child, key, parent)
    }
  }
  return links
}

function isSameLink(one: Link, other: Link): boolean {
  const partsOf = ({ child, parent, columns, targets }: Link) => [
    child,
    parent,
    ...columns,
    ...targets,
  ]
  return sameList(partsOf(one), partsOf(other))
}
