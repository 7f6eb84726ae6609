import { MyelinError } from '../../../kernel/index.js'
import { faultAcrossDatabases } from './across-databases.js'
import { type DeclaredClass, inherited, isDeclaredClass } from './declarations.js'
import { type Key, keyName } from './key.js'
import { type ModelSchema, schemaOf } from './model-schema.js'
import { snakeCase } from './naming.js'
import type { Pivot, RelationDeclaration, RelationOptions, RelationSchema } from './relation.js'

type Names = RelationOptions['foreignKey']
type Keys = Pick<RelationSchema, 'ownerKey' | 'targetKey' | 'pivot'>

/** Fills in the conventions. It runs on first use, when every model has been imported. */
export function resolveRelation(
  owner: ModelSchema,
  declaration: RelationDeclaration,
): RelationSchema {
  return new Resolution(owner, declaration).relation()
}

class Resolution {
  constructor(
    private readonly owner: ModelSchema,
    private readonly declaration: RelationDeclaration,
  ) {}

  relation(): RelationSchema {
    const { owner } = this
    const { kind, property: name, options } = this.declaration
    const { dependent, onDelete, onUpdate, constraint, index } = options
    const target = this.#schemaOf(this.declaration.target)
    const keys = this.#keys(target)
    const rules = { dependent, onDelete, onUpdate, constraint, index }
    const relation = { name, kind, owner, target, ...rules, ...keys }
    const fault = faultAcrossDatabases(relation)
    if (fault) throw this.#refusal(fault)
    return relation
  }

  #keys(target: ModelSchema): Keys {
    const { kind, property, options } = this.declaration
    if (kind === 'belongsToMany') return this.#pivoted(target)
    if (kind !== 'belongsTo') {
      const ownerKey = this.#keyOf(this.owner, options.localKey)
      const names = options.foreignKey ?? foreignKeyTo(this.owner, ownerKey, target)
      return { ownerKey, targetKey: this.#referring(target, names, ownerKey) }
    }
    const targetKey = this.#keyOf(target, options.ownerKey)
    const names = options.foreignKey ?? conventionalNames(property, targetKey)
    return { ownerKey: this.#referring(this.owner, names, targetKey), targetKey }
  }

  #pivoted(target: ModelSchema): Keys {
    const { owner } = this
    const { options } = this.declaration
    const schema = options.pivot && this.#schemaOf(options.pivot)
    const table =
      schema?.table ??
      options.pivotTable ??
      [snakeCase(owner.name), snakeCase(target.name)].sort().join('_')
    if ((options.pivotTable ?? table) !== table)
      throw this.#refusal(`has the pivot ${schema!.name}, whose table is not its pivotTable.`)

    const side = (of: ModelSchema, referred: Key, given: Names): Key => {
      if (schema)
        return this.#referring(schema, given ?? foreignKeyTo(of, referred, schema), referred)
      const names = this.#asManyAs(referred, given ?? conventionalNames(of.name, referred))
      return referred.map((column, at) => ({ ...column, table, name: names[at] }))
    }
    const ownerKey = this.#keyOf(owner, options.parentKey)
    const targetKey = this.#keyOf(target, options.relatedKey)
    const pivot: Pivot = {
      table,
      schema,
      ownerKey: side(owner, ownerKey, options.foreignPivotKey),
      targetKey: side(target, targetKey, options.relatedPivotKey),
    }
    if (pivot.ownerKey.every(({ name }) => pivot.targetKey.some((other) => other.name === name)))
      throw this.#refusal('needs a foreignPivotKey and a relatedPivotKey that differ.')
    return { ownerKey, targetKey, pivot }
  }

  #schemaOf(given: () => DeclaredClass): ModelSchema {
    const type = isDeclaredClass(given) ? undefined : given()
    if (isDeclaredClass(type)) return schemaOf(type)
    throw this.#refusal('must name a class that has @Table, by a function such as () => User.')
  }

  /** The named columns, or else the model's key. */
  #keyOf(schema: ModelSchema, names: Names): Key {
    const key =
      names === undefined ? schema.key : [names].flat().map((n) => this.#column(schema, n))
    if (key.length > 0) return key
    throw this.#refusal(`needs a key, and ${schema.name} has none. Name the column to use.`)
  }

  #referring(schema: ModelSchema, names: NonNullable<Names>, referred: Key): Key {
    return this.#keyOf(schema, this.#asManyAs(referred, names))
  }

  #asManyAs(referred: Key, given: NonNullable<Names>): string[] {
    const names = [given].flat()
    if (names.length === referred.length) return names
    throw this.#refusal(
      `refers to ${keyName(referred)} by (${names.join(', ')}). Name one column for each, in that order.`,
    )
  }

  #column(schema: ModelSchema, name: string) {
    const column = schema.findColumn(name)
    if (column?.cast)
      throw this.#refusal(`cannot use ${schema.name}.${column.property}, which has a cast.`)
    if (column) return column
    throw this.#refusal(
      `needs the column "${name}" on ${schema.name}. Declare it with @Column, or name another key.`,
    )
  }

  #refusal(reason: string): MyelinError {
    const place = `${this.owner.name}.${this.declaration.property}`
    return new MyelinError('E_MODEL', `the relation ${place} ${reason}`)
  }
}

/** `user_id` for `user`. The columns that refer to a longer key are named like its own. */
function conventionalNames(name: string, referred: Key): string[] {
  return referred.length === 1 ? [`${snakeCase(name)}_id`] : referred.map((column) => column.name)
}

/** The conventional names. Where they are not columns, the key of the one BelongsTo that points back. */
function foreignKeyTo(owner: ModelSchema, referred: Key, holder: ModelSchema): NonNullable<Names> {
  const conventional = conventionalNames(owner.name, referred)
  const isThere = conventional.every((name) => holder.findColumn(name))
  // Two tables may each have a key called (tenant_id, id), where neither refers to the other.
  if (isThere && referred.length === 1) return conventional
  const inverses = holder.lineage
    .flatMap(({ type }) => inherited(type).own.flatMap(({ relations }) => relations))
    .filter(
      (other) =>
        other.kind === 'belongsTo' && owner.lineage.some(({ type }) => type === other.target()),
    )
  if (inverses.length !== 1) return conventional
  return inverses[0].options.foreignKey ?? conventionalNames(inverses[0].property, referred)
}
