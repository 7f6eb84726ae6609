import { MyelinError } from '../../../kernel/index.js'
import { faultAcrossDatabases } from './across-databases.js'
import { type DeclaredClass, isDeclaredClass } from './declarations.js'
import { conventionalNames, declaredOn, foreignKeyTo } from './foreign-keys.js'
import { type Key, keyName } from './key.js'
import { type ModelSchema, schemaOf } from './model-schema.js'
import { snakeCase } from './naming.js'
import {
  type Pivot,
  type RelationDeclaration,
  type RelationOptions,
  type RelationSchema,
  branchFor,
} from './relation.js'

type Names = RelationOptions['foreignKey']
type Keys = Pick<RelationSchema, 'ownerKey' | 'targetKey' | 'pivot' | 'morph'>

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
    if (kind === 'morphTo') return this.#morphTo()
    const target = this.#schemaOf(this.declaration.target)
    const keys = this.#keys(target)
    const rules = { dependent, onDelete, onUpdate, constraint, index }
    const relation = { name, kind, owner, target, ...rules, ...keys }
    const fault = faultAcrossDatabases(relation)
    if (fault) throw this.#refusal(fault)
    return relation
  }

  #morphTo(): RelationSchema {
    const { owner } = this
    const { property: name, options, target: targetsOf } = this.declaration
    const targets = Object.entries(isDeclaredClass(targetsOf) ? {} : targetsOf())
    if (targets.length === 0)
      throw this.#refusal('must name its models, by a function such as () => ({ Post, Video }).')
    const column = this.#column(owner, options.typeColumn ?? `${snakeCase(name)}_type`)
    const branches = targets.map(([value, type]): RelationSchema => {
      const target = this.#schemaOf(() => type)
      const targetKey = this.#keyOf(target, undefined)
      const ownerKey = this.#referring(
        owner,
        options.foreignKey ?? `${snakeCase(name)}_id`,
        targetKey,
      )
      return {
        name,
        kind: 'belongsTo',
        owner,
        target,
        ownerKey,
        targetKey,
        morph: { column, value },
      }
    })
    const relation: RelationSchema = { ...branches[0], kind: 'morphTo', morph: undefined, branches }
    for (const { morph } of branches) morph!.of = relation
    return relation
  }

  /** The branch for `model` of the @MorphTo that the option `as` names on `holder`. */
  #branchTo(model: ModelSchema, holder: ModelSchema): RelationSchema | undefined {
    const { as } = this.declaration.options
    // The holder's own relations may be waiting for this one.
    const declaration = declaredOn(holder).find(
      ({ property, kind }) => property === as && kind === 'morphTo',
    )
    if (!declaration) throw this.#refusal(`needs a @MorphTo called "${as}" on ${holder.name}.`)
    return branchFor(resolveRelation(holder, declaration), model)
  }

  #unlisted(holder: ModelSchema): MyelinError {
    return this.#refusal(
      `needs ${holder.name}.${this.declaration.options.as} to list ${this.owner.name}.`,
    )
  }

  #through(target: ModelSchema): Keys {
    const { options } = this.declaration
    if (!options.through)
      throw this.#refusal('needs the model between, as in { through: () => User }.')
    const schema = this.#linkOf(options.through)
    const ownerKey = this.#keyOf(this.owner, options.localKey)
    const first = options.foreignKey ?? foreignKeyTo(this.owner, ownerKey, schema)
    const middleKey = this.#keyOf(schema, options.throughLocalKey)
    const second = options.throughForeignKey ?? foreignKeyTo(schema, middleKey, target)
    const pivot = {
      table: schema.table,
      schema,
      ownerKey: this.#referring(schema, first, ownerKey),
      targetKey: middleKey,
    }
    return { ownerKey, targetKey: this.#referring(target, second, middleKey), pivot }
  }

  #linkOf(given: () => DeclaredClass): ModelSchema {
    const schema = this.#schemaOf(given)
    if (schema.parts.length === 1) return schema
    throw this.#refusal(`cannot go through ${schema.name}, which is stored in several tables.`)
  }

  #keys(target: ModelSchema): Keys {
    const { kind, property, options } = this.declaration
    if (kind === 'belongsToMany') return this.#pivoted(target)
    if (kind === 'hasManyThrough') return this.#through(target)
    if (options.as !== undefined) {
      const branch = this.#branchTo(this.owner, target)
      if (!branch) throw this.#unlisted(target)
      return {
        ownerKey: this.#keyOf(this.owner, options.localKey),
        targetKey: branch.ownerKey,
        morph: branch.morph,
      }
    }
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
    const schema = options.pivot && this.#linkOf(options.pivot)
    if (schema && target.findColumn('pivot'))
      throw this.#refusal(`cannot give each ${target.name} its link, as it has a column "pivot".`)
    if (!schema && options.as !== undefined)
      throw this.#refusal(
        'is polymorphic, so it needs a model of its pivot, as in { pivot: () => Tagging }.',
      )
    const own = options.as === undefined ? undefined : this.#branchTo(owner, schema!)
    const other = options.as === undefined || own ? undefined : this.#branchTo(target, schema!)
    if (options.as !== undefined && !own && !other) throw this.#unlisted(schema!)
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
      ownerKey: own?.ownerKey ?? side(owner, ownerKey, options.foreignPivotKey),
      targetKey: other?.ownerKey ?? side(target, targetKey, options.relatedPivotKey),
    }
    if (pivot.ownerKey.every(({ name }) => pivot.targetKey.some((other) => other.name === name)))
      throw this.#refusal('needs a foreignPivotKey and a relatedPivotKey that differ.')
    return { ownerKey, targetKey, pivot, morph: (own ?? other)?.morph }
  }

  #schemaOf(given: () => unknown): ModelSchema {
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
