import { suggest } from '../../../../kernel/index.js'
import type { Dialect } from '../../dialects/dialect.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { databaseLabel } from '../../schema/across-databases.js'
import type { ColumnSchema } from '../../schema/column.js'
import { rowHidersOf } from '../../schema/declarations.js'
import { type ModelSchema, schemaOf } from '../../schema/model-schema.js'
import type { Pivot, RelationSchema } from '../../schema/relation.js'
import { type Expression, type QueryShape, USUAL, type Visibility } from '../query-data.js'
import { type SqlOf, keysEqual, tableAs } from './keys.js'

/** A table of a query. */
export interface Source {
  /** What the query's author calls it. */
  name: string
  /** What the SQL calls it. */
  alias: string
  table: string
  schema?: ModelSchema
  visibility: Visibility
  /** Whether a left join may fill it with NULLs. */
  optional?: boolean
  /**
   * Whether it stands for a model's tables, which for a sub-type are several, and not for one
   * joined table.
   */
  whole?: boolean
}

/** A column of a query. Only a model's column has a known type. */
export interface Field {
  sql: string
  source: Source
  column?: ColumnSchema
}

/**
 * The model of a table, among those that relations and inheritance lead to from `start`, or else
 * one that hides some of its rows. One in another database comes last, for the error that it gets.
 */
export function schemaOfTable(start: ModelSchema, table: string): ModelSchema | undefined {
  const owns = (schema: ModelSchema) => schema.table === table && !schema.sharesTable
  const reached = new Set([start])
  for (const schema of reached) {
    if (owns(schema) && schema.database === start.database) return schema
    for (const relation of schema.relations.values()) {
      for (const { target } of relation.branches ?? [relation]) reached.add(target)
      if (relation.pivot?.schema) reached.add(relation.pivot.schema)
    }
    for (const relative of [...schema.lineage, ...schema.subtypes]) reached.add(relative)
  }
  const hiders = rowHidersOf(table).map(schemaOf)
  return (
    hiders.find((one) => owns(one) && one.database === start.database) ?? [...reached].find(owns)
  )
}

/** The tables that one SELECT reads. It turns names into quoted SQL. */
export class Sources {
  readonly schema: ModelSchema
  readonly main: Source
  /** The pivot table of a relation, once it is joined. */
  pivot: Source | undefined
  /** The SQL of a column of the model. */
  readonly own: SqlOf = (column) => this.sqlOf(column)
  readonly ofPivot: SqlOf = ({ name }) => this.qualified(this.#pivotAlias, name)
  readonly depth: number
  #pivotJoin = ''
  readonly #dialect: Dialect
  readonly #all: Source[]
  readonly #outer?: Sources

  private constructor(dialect: Dialect, main: Source, outer?: Sources) {
    this.schema = main.schema!
    this.main = main
    this.depth = (outer?.depth ?? 0) + 1
    this.#dialect = dialect
    this.#outer = outer
    this.#all = [main]
    if (outer) outer.#checkReach(main)
  }

  /** The sources of a statement. */
  static of(dialect: Dialect, { schema, alias, visibility }: QueryShape): Sources {
    const { table } = schema
    const name = alias ?? table
    return new Sources(dialect, { name, alias: name, table, schema, visibility, whole: true })
  }

  /** The sources of a subquery, which can also name these. */
  nested(schema: ModelSchema, visibility = USUAL, name = schema.table): Sources {
    const isTaken = this.#uses(name) || schema.lineage.some(({ table }) => this.#uses(table))
    const alias = isTaken ? `myelin_${this.depth}` : name
    const main = { name, alias, table: schema.table, schema, visibility, whole: true }
    return new Sources(this.#dialect, main, this)
  }

  /** The same tables as the model of one of them sees them: its own names come first. */
  around(source: Source): Sources {
    return new Sources(this.#dialect, { ...source, name: source.table, whole: true }, this)
  }

  add(source: Source): void {
    this.#checkReach(source)
    if (this.#uses(source.alias)) {
      throw new QueryUsageError(
        `The query names "${source.alias}" twice. Give one an alias, as in "${source.table} other".`,
      )
    }
    this.#all.push(source)
  }

  /** The model's table, joined with its parents' and the pivot. */
  get tables(): string {
    const { schema, main } = this
    let sql = this.table(schema.table, main.alias)
    for (const { table, key } of schema.parts.slice(0, -1)) {
      const on = keysEqual(key, this.own, schema.parts.at(-1)!.key, this.own)
      sql += ` INNER JOIN ${this.table(table, this.#aliasOf(main, table))} ON ${on}`
    }
    return sql + this.#pivotJoin
  }

  /** Joins the pivot table of a relation, if it has one, to the table of its target. */
  joinPivot({ pivot, targetKey }: RelationSchema): void {
    if (!pivot || this.pivot) return
    const { table, schema } = pivot
    const visibility = { ...USUAL, lifted: this.main.visibility.lifted }
    this.pivot = { name: 'pivot', alias: this.#pivotAlias, table, schema, visibility }
    const on = keysEqual(pivot.targetKey, this.ofPivot, targetKey, this.own)
    this.#pivotJoin = ` INNER JOIN ${this.pivotTable(pivot)} ON ${on}`
  }

  pivotTable({ table }: Pivot): string {
    return this.table(table, this.#pivotAlias)
  }

  get ownAliases(): string[] {
    return this.schema.parts.map(({ table }) => this.#aliasOf(this.main, table))
  }

  table(table: string, alias: string): string {
    return tableAs(this.#dialect, table, alias)
  }

  qualified(alias: string, name: string): string {
    return `${this.#dialect.quote(alias)}.${this.#dialect.quote(name)}`
  }

  /** A column of the model, or of another source. */
  sqlOf(column: ColumnSchema, source = this.main): string {
    return this.qualified(this.#aliasOf(source, column.table), column.name)
  }

  source(name: string): Source {
    const found = this.#find(name)
    if (found) return found
    const names = this.#all.map((source) => source.name)
    throw new QueryUsageError(
      `The query has no table "${name}", only ${names.join(', ')}.${suggest(name, names)}`,
    )
  }

  field({ table, name }: Expression): Field {
    const source = table === undefined ? this.#holderOf(name) : this.source(table)
    // A table may have columns that its model does not declare, but a query reaches those of joined
    // tables only. A relation's pivot is not one of these.
    const isDeclared = source.whole || source === this.pivot
    const column = isDeclared ? source.schema?.column(name) : source.schema?.findColumn(name)
    return {
      source,
      column,
      sql: column ? this.sqlOf(column, source) : this.qualified(source.alias, name),
    }
  }

  get #pivotAlias(): string {
    return this.depth === 1 ? 'myelin_pivot' : `myelin_pivot_${this.depth}`
  }

  #checkReach({ schema: other }: Source): void {
    const own = this.schema
    if (!other || other.database === own.database) return
    throw new QueryUsageError(
      `${own.name} is in ${databaseLabel(own)}, and ${other.name} in ${databaseLabel(other)}. ` +
        'One statement cannot read both. Use with(), or read the keys first and pass them to whereIn().',
    )
  }

  #uses(alias: string): boolean {
    if (this.ownAliases.includes(alias) || this.#all.some((source) => source.alias === alias))
      return true
    return this.#outer !== undefined && this.#outer.#uses(alias)
  }

  #find(name: string): Source | undefined {
    const found =
      this.#all.find((source) => source.name === name) ??
      // A table in a schema goes by its own name too.
      this.#all.find((source) => source.name.endsWith(`.${name}`))
    if (found) return found
    if (this.pivot?.schema && (name === 'pivot' || name === this.pivot.table)) return this.pivot
    if (this.schema.parts.slice(0, -1).some(({ table }) => table === name)) return this.main
    return this.#outer && this.#outer.#find(name)
  }

  #holderOf(name: string): Source {
    if (this.schema.findColumn(name)) return this.main
    const holders = this.#all.filter((source) => source.schema?.findColumn(name))
    return holders.length === 1 ? holders[0] : this.main
  }

  #aliasOf(source: Source, table: string): string {
    if (!source.whole || table === source.table) return source.alias
    return source.alias === source.table ? table : `${source.alias}_${table}`
  }
}
