import type { DialectName, TableDefinition } from '../../../orm/index.js'
import { named, sameList } from '../../diff/constraints.js'
import { type Choices, type Role, belongsToManyNames } from '../naming/relation-names.js'
import { belongsToNames, inverseNames } from '../naming/relation-names.js'
import { type Inflector, isUsualColumn } from '../naming/words.js'
import type { AdoptedTable } from './adopted-table.js'
import { type Link, isIndexed, isOwnKey, isUnique } from './links.js'
import type { ModelPlan, RelationPlan, Target } from './model-plan.js'
import { listed, quote } from './notes.js'
import { type Sides, indexedSide } from './pivots.js'

/** A table at one end of a relation. */
export interface End extends Target {
  declared: TableDefinition
  noun: string[]
  /** Undefined for a model that the application has, which is never changed. */
  plan?: ModelPlan
}

/** Gives the new models their relations. */
export class Relations {
  constructor(
    private readonly ends: ReadonlyMap<string, End>,
    private readonly dialect: DialectName,
    private readonly inflector: Inflector,
  ) {}

  addBelongsTo(link: Link): void {
    const { key, columns, targets, obstacle } = link
    const [child, parent] = this.#endsOf(link)
    if (!child.plan) return this.#noteMissing(parent, `${child.className} a BelongsTo`, link)
    const property = child.plan.members.claim(belongsToNames(this.#roleOf(link)))
    const actions = { onDelete: key.onDelete, onUpdate: key.onUpdate }
    child.plan.relations.push({
      kind: 'BelongsTo',
      property,
      target: parent,
      nullable: columns.some((name) => named(child.declared.columns, name)!.nullable),
      options: {
        foreignKey: isUsual(property, columns) ? undefined : namesIn(child, columns),
        ownerKey: unlessKey(parent, targets),
        ...(obstacle ? { constraint: false } : actions),
        index: this.#indexOption(child.plan, link),
      },
    })
    if (obstacle)
      child.plan.notes.push(`The foreign key of ${property} is not declared, as ${obstacle}.`)
  }

  addInverse(link: Link, links: Link[]): void {
    const { columns, targets } = link
    const [child, parent] = this.#endsOf(link)
    const isMany = !isUnique(child.declared, columns)
    const kind = isMany ? 'HasMany' : 'HasOne'
    if (!parent.plan) return this.#noteMissing(child, `${parent.className} a ${kind}`, link)
    const hasRivals =
      child === parent ||
      links.some(
        (other) => other !== link && other.child === link.child && other.parent === link.parent,
      )
    const names = inverseNames(this.#roleOf(link), { isMany, hasRivals }, this.inflector)
    add(parent.plan, names, {
      kind,
      target: child,
      nullable: !isMany,
      options: {
        foreignKey: isUsual(parent.className, columns) ? undefined : namesIn(child, columns),
        localKey: unlessKey(parent, targets),
        // A new child says so itself.
        index: child.plan || isIndexed(child.declared, columns) ? undefined : false,
      },
    })
  }

  /** `noun` is what a row of the pivot is called. A pivot that is not among the ends is bare. */
  addBelongsToMany(pivot: AdoptedTable, noun: string[], sides: Sides): void {
    const model = this.ends.get(pivot.table.name)
    const indexed = sides.find(({ columns }) => columns === indexedSide(sides))!
    for (const [near, far] of [sides, sides.toReversed()]) {
      const [owner, target] = [near, far].map(({ parent }) => this.ends.get(parent)!)
      if (!owner.plan) {
        pivot.notes.push(`You could give ${owner.className} a BelongsToMany through this table.`)
        continue
      }
      const pivotKey = ({ className }: End, { columns }: Link) =>
        isUsual(className, columns) ? undefined : namesIn(model, columns)
      const role = { columns: far.columns, child: noun, parent: target.noun }
      add(owner.plan, belongsToManyNames(role, owner === target, this.inflector), {
        kind: 'BelongsToMany',
        target,
        pivot: model,
        options: {
          pivotTable: model ? undefined : pivot.table.name,
          foreignPivotKey: pivotKey(owner, near),
          relatedPivotKey: pivotKey(target, far),
          parentKey: unlessKey(owner, near.targets),
          relatedKey: unlessKey(target, far.targets),
          index: model ? undefined : this.#indexOption(pivot, indexed),
        },
      })
    }
  }

  /** MySQL makes an index for each foreign key, and the diff counts that of a hand-made one. */
  #indexOption(table: AdoptedTable, { key, columns }: Link): false | undefined {
    const isImplicit = this.dialect === 'mysql' && !isOwnKey(table, key)
    return isImplicit || isIndexed(table.declared, columns) ? undefined : false
  }

  #endsOf({ child, parent }: Link): End[] {
    return [this.ends.get(child)!, this.ends.get(parent)!]
  }

  #roleOf(link: Link): Role {
    const [child, parent] = this.#endsOf(link)
    return { columns: link.columns, child: child.noun, parent: parent.noun }
  }

  #noteMissing({ plan }: End, relation: string, { child, columns }: Link): void {
    plan!.notes.push(`You could give ${relation} for ${listed(columns)} of ${quote(child)}.`)
  }
}

function add(plan: ModelPlan, names: Choices, relation: Omit<RelationPlan, 'property'>): void {
  plan.relations.push({ ...relation, property: plan.members.claim(names) })
}

/** Whether these are the columns that a relation or a class of this name has by convention. */
function isUsual(name: string, columns: string[]): boolean {
  const property = `${name.replace(/^[A-Z](?![A-Z])/, (first) => first.toLowerCase())}Id`
  return columns.length === 1 && property !== columns[0] && isUsualColumn(property, columns[0])
}

/** By their properties in a new model, and otherwise as the table has them. */
function namesIn(end: End | undefined, columns: string[]): string | string[] {
  const names = columns.map((column) => end?.plan?.members.propertyOf(column) ?? column)
  return names.length === 1 ? names[0] : names
}

function unlessKey(end: End, columns: string[]): string | string[] | undefined {
  return sameList(end.declared.primaryKey, columns) ? undefined : namesIn(end, columns)
}
