import { MyelinError, suggest } from '../../../kernel/index.js'
import type { ColumnSchema } from './column.js'
import { QueryUsageError } from '../errors/query-usage-error.js'
import {
  type DeclaredClass,
  ENUM,
  type IndexOptions,
  type ScopeDeclaration,
  type TableOptions,
  declarationsOf,
  inherited,
} from './declarations.js'
import type { Key } from './key.js'
import { ownColumnsOf, versionNameOf } from './own-columns.js'
import type { RelationSchema } from './relation.js'
import { resolveRelation } from './resolve-relation.js'

const schemas = new WeakMap<DeclaredClass, ModelSchema>()

export function schemaOf(type: DeclaredClass): ModelSchema {
  let schema = schemas.get(type)
  if (!schema) schemas.set(type, (schema = new ModelSchema(type)))
  return schema
}

/** What a model keeps in one table. */
export interface TablePart {
  table: string
  key: Key
  /** With the key first. */
  columns: ColumnSchema[]
}

/** All that is known of a model class. */
export class ModelSchema {
  readonly name: string
  readonly table: string
  /** What its own @Table says. */
  readonly options: TableOptions
  /** The name of its database, unless that is the main one. */
  readonly database: string | undefined
  /** It has no columns if the table has no key. */
  readonly key: Key
  readonly timestamps: boolean
  /** A sub-type's include those of its parents. */
  readonly columns: ColumnSchema[]
  /** Those of its columns whose properties hold bytes. */
  readonly byteColumns: ColumnSchema[]
  /** Those of its own table, with the key first. */
  readonly ownColumns: ColumnSchema[]
  /** Its tables, from the root type's to its own. */
  readonly parts: TablePart[]
  /** From @Table, by column name. */
  readonly indexes: IndexOptions[]
  readonly parent: ModelSchema | undefined
  /** From the root type to itself. */
  readonly lineage: ModelSchema[]
  readonly discriminator: ColumnSchema | undefined
  readonly discriminatorValue: string | null
  /** Whether it is a sub-type in its parent's table. */
  readonly sharesTable: boolean
  /** The column that marks a row as deleted, if it has soft deletes. */
  readonly deletedAt: ColumnSchema | undefined
  /** The column that each write raises, if it has optimistic locking. */
  readonly version: ColumnSchema | undefined
  readonly scopes: readonly ScopeDeclaration[]
  /** Whether it has soft deletes or default scopes. */
  readonly hidesRows: boolean
  /** Of an enum model: the rows of its table. */
  readonly cases: object[] | undefined
  readonly #byName = new Map<string, ColumnSchema>()
  #relations: Map<string, RelationSchema> | undefined

  constructor(readonly type: DeclaredClass) {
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
    if (parent && (table.discriminatorValue === null || table.database !== undefined))
      throw this.#fault(
        'is a sub-type, so it can have no database or null discriminator of its own.',
      )
    const scopes = new Map(own.flatMap(({ scopes }) => scopes).map((scope) => [scope.name, scope]))
    // A query of the parent would show what only the sub-type hides.
    if (parent && (table.softDelete || scopes.size > 0))
      throw this.#fault(
        `is a sub-type. Put softDelete and default scopes on ${parent.lineage[0].name}.`,
      )
    const version = versionNameOf(table)
    if (parent && version)
      throw this.#fault(`is a sub-type. Give the version to ${parent.lineage[0].name}.`)
    this.table = table.name
    this.options = table
    this.database = parent ? parent.database : table.database
    this.sharesTable = parent?.table === table.name
    this.lineage = [...(parent?.lineage ?? []), this]
    this.timestamps = Boolean(table.timestamps || parent?.timestamps)
    const declared = own.flatMap(({ columns }) => columns)
    this.ownColumns = ownColumnsOf(this.name, table, declared, parent?.key)
    const key = this.ownColumns.filter(({ primary }) => primary)
    const added = this.ownColumns.slice(key.length)
    this.columns = parent ? [...parent.columns, ...added] : this.ownColumns
    this.key = parent?.key ?? key
    this.parts = [...(parent?.parts ?? [])]
    const shared = this.sharesTable ? this.parts.pop() : undefined
    this.parts.push(
      shared
        ? { ...shared, columns: [...shared.columns, ...added] }
        : { table: this.table, key, columns: this.ownColumns },
    )
    this.byteColumns = this.columns.filter(({ type, cast }) => type === 'binary' && !cast)
    this.#indexColumns()
    this.discriminator = table.discriminator
      ? this.column(table.discriminator)
      : parent?.discriminator
    const { discriminatorValue = this.sharesTable ? this.name : this.table } = table
    this.discriminatorValue = discriminatorValue
    if (this.discriminator) this.requireKey('a family of sub-types')
    this.deletedAt = table.softDelete ? this.column('deletedAt') : parent?.deletedAt
    this.version = version ? this.column(version) : parent?.version
    this.scopes = parent?.scopes ?? [...scopes.values()]
    this.hidesRows = this.deletedAt !== undefined || this.scopes.length > 0
    this.indexes = (table.indexes ?? []).map((index) => ({
      ...index,
      columns: index.columns.map((name) => this.column(name).name),
    }))
    if (ENUM in type) this.cases = this.#findCases()
  }

  get subtypes(): ModelSchema[] {
    return declarationsOf(this.type).subtypes.map(schemaOf)
  }

  /** Itself, and its sub-types at any depth. */
  get family(): ModelSchema[] {
    return [this, ...this.subtypes.flatMap(({ family }) => family)]
  }

  get relations(): Map<string, RelationSchema> {
    if (this.#relations) return this.#relations
    const declared = inherited(this.type).own.flatMap(({ relations }) => relations)
    const own = declared.map(
      (relation) => [relation.property, resolveRelation(this, relation)] as const,
    )
    return (this.#relations = new Map([...(this.parent?.relations ?? []), ...own]))
  }

  /** Its key, for something that cannot do without one. */
  requireKey(purpose: string): Key {
    if (this.key.length > 0) return this.key
    throw new QueryUsageError(
      `${this.name} has no key, which ${purpose} needs. Name a primaryKey, or choose the rows with ${this.name}.where().`,
    )
  }

  requireSoftDelete(): ColumnSchema {
    if (this.deletedAt) return this.deletedAt
    throw new QueryUsageError(
      `${this.name} keeps no deleted rows. Give its @Table softDelete: true.`,
    )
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

  #findCases(): object[] {
    const cases = [
      ...new Set(Object.values(this.type).filter((member) => member instanceof this.type)),
    ]
    if (new Set(cases.map((one) => Reflect.get(one, 'id'))).size < cases.length)
      throw this.#fault('has two cases with one id.')
    // The ids are fixed in code, and MySQL would renumber a case whose id is 0.
    this.key[0].autoIncrement = false
    return cases
  }

  #fault(reason: string): MyelinError {
    return new MyelinError('E_MODEL', `${this.name} ${reason}`)
  }
}
