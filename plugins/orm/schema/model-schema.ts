import { MyelinError, suggest } from '../../../kernel/index.js'
import type { AnyModel, ModelClass } from '../model/model-types.js'
import type { ColumnSchema } from './column.js'
import { ENUM, type IndexOptions, declarationsOf, inherited } from './declarations.js'
import { ownColumnsOf } from './own-columns.js'
import { type RelationSchema, resolveRelation } from './relation.js'

const schemas = new WeakMap<ModelClass, ModelSchema>()

export function schemaOf(type: ModelClass): ModelSchema {
  let schema = schemas.get(type)
  if (!schema) schemas.set(type, (schema = new ModelSchema(type)))
  return schema
}

/** All that is known of a model class. */
export class ModelSchema {
  readonly name: string
  readonly table: string
  readonly key: ColumnSchema
  readonly timestamps: boolean
  /** A sub-type's include those of its parents. */
  readonly columns: ColumnSchema[]
  /** Those of its own table, with the key first. */
  readonly ownColumns: ColumnSchema[]
  /** From @Table, by column name. */
  readonly indexes: IndexOptions[]
  readonly parent: ModelSchema | undefined
  /** From the root type to itself. */
  readonly lineage: ModelSchema[]
  readonly discriminator: ColumnSchema | undefined
  readonly discriminatorValue: string
  /** Of an enum model: the rows of its table. */
  readonly cases: AnyModel[] | undefined
  readonly #byName = new Map<string, ColumnSchema>()
  #relations: Map<string, RelationSchema> | undefined

  constructor(readonly type: ModelClass) {
    const { table } = declarationsOf(type)
    const { parent: parentType, own } = inherited(type)
    this.name = type.name
    if (!table) throw this.#fault("has no table. Put @Table('name') on the class.")
    const parent = (this.parent = parentType && schemaOf(parentType))
    if (parent && !parent.discriminator) {
      throw this.#fault(
        `extends ${parent.name}, whose @Table must then name a discriminator column.`,
      )
    }
    if (
      parent &&
      (table.primaryKey || table.discriminator || (table.timestamps && parent.timestamps))
    ) {
      throw this.#fault(
        `has its key, discriminator and timestamps from ${parent.name}. Remove them from its @Table.`,
      )
    }
    this.table = table.name
    this.lineage = [...(parent?.lineage ?? []), this]
    this.timestamps = Boolean(table.timestamps || parent?.timestamps)
    const declared = own.flatMap(({ columns }) => columns)
    this.ownColumns = ownColumnsOf(this.name, table, declared, parent?.key)
    this.columns = parent ? [...parent.columns, ...this.ownColumns.slice(1)] : this.ownColumns
    this.key = this.columns[0]
    this.#indexColumns()
    this.discriminator = table.discriminator
      ? this.column(table.discriminator)
      : parent?.discriminator
    this.discriminatorValue = table.discriminatorValue ?? table.name
    this.indexes = (table.indexes ?? []).map((index) => ({
      ...index,
      columns: index.columns.map((name) => this.column(name).name),
    }))
    if (ENUM in type) this.cases = this.#findCases()
  }

  get subtypes(): ModelSchema[] {
    return declarationsOf(this.type).subtypes.map(schemaOf)
  }

  get relations(): Map<string, RelationSchema> {
    if (this.#relations) return this.#relations
    const declared = inherited(this.type).own.flatMap(({ relations }) => relations)
    const own = declared.map(
      (relation) => [relation.property, resolveRelation(this, relation)] as const,
    )
    return (this.#relations = new Map([...(this.parent?.relations ?? []), ...own]))
  }

  /** By its property, or by its name in the table. */
  findColumn(name: string): ColumnSchema | undefined {
    return this.#byName.get(name)
  }

  column(name: string): ColumnSchema {
    const column = this.#byName.get(name)
    if (column) return column
    const hint = suggest(String(name), this.#byName.keys())
    throw new MyelinError(
      'E_UNKNOWN_COLUMN',
      `${this.name} has no column ${JSON.stringify(name)}.${hint}`,
    )
  }

  relation(name: string): RelationSchema {
    const relation = this.relations.get(name)
    if (relation) return relation
    const hint = suggest(String(name), this.relations.keys())
    throw new MyelinError(
      'E_UNKNOWN_RELATION',
      `${this.name} has no relation ${JSON.stringify(name)}.${hint}`,
    )
  }

  #indexColumns(): void {
    for (const column of this.columns) {
      for (const name of new Set([column.property, column.name])) {
        if (this.#byName.has(name)) throw this.#fault(`has two columns called "${name}".`)
        this.#byName.set(name, column)
      }
    }
  }

  #findCases(): AnyModel[] {
    const cases = [
      ...new Set(Object.values(this.type).filter((member) => member instanceof this.type)),
    ]
    if (new Set(cases.map(({ id }) => id)).size < cases.length)
      throw this.#fault('has two cases with one id.')
    // The ids are fixed in code, and MySQL would renumber a case whose id is 0.
    this.key.autoIncrement = false
    return cases
  }

  #fault(reason: string): MyelinError {
    return new MyelinError('E_MODEL', `${this.name} ${reason}`)
  }
}
