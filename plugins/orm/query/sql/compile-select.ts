import type { Dialect } from '../../dialects/dialect.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { searchedKey } from '../../schema/relation.js'
import {
  type Expression,
  type QueryData,
  type QueryShape,
  type RawSql,
  isGrouped,
  isSliced,
  sliceOf,
} from '../query-data.js'
import { ConditionCompiler } from './compile-conditions.js'
import { type Selection, selectionOf } from './selection.js'
import { Sources } from './sources.js'
import { Statement } from './statement.js'
import { aggregateTerm, groupable, type SqlTerm, termOf } from './terms.js'

/** Writes one SELECT for a query. Use one of its methods, once, and then read `values`. */
export class SelectCompiler extends Statement {
  readonly selection: Selection
  readonly #query: QueryData
  readonly #shape: QueryShape
  readonly #sources: Sources

  constructor(dialect: Dialect, query: QueryData) {
    super(dialect)
    const shape = query.shape
    this.#query = query
    this.#shape = shape
    this.#sources = new Sources(dialect, shape.schema, shape.alias)
    for (const { kind, table, alias, schema } of shape.joins) {
      this.#sources.add({ name: alias, alias, table, schema, optional: kind === 'LEFT' })
    }
    this.selection = selectionOf(dialect, this.#sources, shape)
  }

  rows(): string {
    return this.#select() + this.#body() + this.#order() + this.#slice() + this.#lock()
  }

  /** The keys of the rows, for a write. */
  keys(): string {
    const sql = this.#shape.schema.key
      .map((column) => this.dialect.readable(column, this.#sources.sqlOf(column)))
      .join(', ')
    return `SELECT ${sql}${this.#body()}${this.#order()}${this.#slice()}${this.#lock()}`
  }

  /**
   * The rows of a relation, each followed by `added` cells. `ownerAt` is where `row.at()` finds its
   * owner's key.
   */
  byOwner(): { sql: string; added: number; ownerAt: number[] } {
    const shape = this.#shape
    const sources = this.#sources
    const { relation } = shape.owners!
    if (isGrouped(shape) || (isSliced(shape) && (shape.distinct || shape.lock))) {
      throw new QueryUsageError(
        `"${relation.name}" cannot be loaded with groups, or with a limit and distinct() or a lock.`,
      )
    }
    const key = searchedKey(relation)
    if (this.selection.whole && !relation.pivot && !isSliced(shape)) {
      const ownerAt = key.map((column) => shape.schema.columns.indexOf(column))
      return { sql: this.rows(), added: 0, ownerAt }
    }

    const keySql = key.map(relation.pivot ? sources.ofPivot : sources.own)
    const cells = key.map(
      (column, at) => `${this.dialect.readable(column, keySql[at])} AS myelin_owner_${at}`,
    )
    const select = `${this.#select()}, ${cells.join(', ')}`
    const body = () => this.#body(sources.joinPivot(relation))
    const added = key.length + (isSliced(shape) ? 1 : 0)
    const ownerAt = key.map((_, at) => at - added)
    if (!isSliced(shape))
      return { sql: select + body() + this.#order() + this.#lock(), added, ownerAt }

    // The limit and the offset count the rows of each owner.
    const window = `PARTITION BY ${keySql.join(', ')}${this.#order()}`
    const ranked = `${select}, ROW_NUMBER() OVER (${window}) AS myelin_rank${body()}`
    const { offset = 0, limit } = sliceOf(this.#query)
    const after = `myelin_rank > ${this.bind(offset)}`
    const until = limit === undefined ? '' : ` AND myelin_rank <= ${this.bind(offset + limit)}`
    const sql = `SELECT * FROM (${ranked}) AS myelin_rows WHERE ${after}${until} ORDER BY myelin_rank`
    return { sql, added, ownerAt }
  }

  /** One aggregate over the rows that `rows()` gives. */
  aggregate(expression: Expression): { sql: string; term: SqlTerm } {
    const shape = this.#shape
    const everything = expression.name === '*'
    if (isGrouped(shape) && !everything) {
      throw new QueryUsageError(
        `A grouped query has no single ${expression.text}. Select it, and call getRaw().`,
      )
    }
    if (!isGrouped(shape) && !isSliced(shape) && !shape.distinct && !shape.lock) {
      const term = termOf(this.dialect, this.#sources, expression)
      return { sql: `SELECT ${term.readable} AS myelin_value${this.#body()}`, term }
    }
    const field = everything ? undefined : this.#sources.field(expression)
    const outer = { column: field?.column, sql: field ? 'myelin_value' : '*' }
    const term = aggregateTerm(this.dialect, expression, outer)
    const bare = isGrouped(shape) && !shape.selection
    const select = bare
      ? 'SELECT 1'
      : this.#select() + (field ? `, ${field.sql} AS myelin_value` : '')
    const rows =
      select + this.#body() + (isSliced(shape) ? this.#order() : '') + this.#slice() + this.#lock()
    return { sql: `SELECT ${term.readable} AS myelin_value FROM (${rows}) AS myelin_rows`, term }
  }

  #raw(raw: RawSql): string {
    return this.raw(raw, this.#query.values)
  }

  #select(): string {
    const { sql, raws } = this.selection
    const list =
      raws.length === 0
        ? sql
        : [sql, ...raws.map((raw) => this.#raw(raw))].filter(Boolean).join(', ')
    return `SELECT ${this.#shape.distinct ? 'DISTINCT ' : ''}${list}`
  }

  #body(pivot = ''): string {
    const shape = this.#shape
    const sources = this.#sources
    const { values } = this.#query
    const conditions = new ConditionCompiler(this, sources, values)
    let sql = ` FROM ${sources.tables}${pivot}`
    for (const { kind, table, alias, on } of shape.joins) {
      sql += ` ${kind} JOIN ${sources.table(table, alias)}${on ? ` ON ${conditions.test(on)}` : ''}`
    }
    sql += conditions.where(shape)
    if (shape.groups.length > 0) {
      const groups = shape.groups.map((group) =>
        group.kind === 'raw' ? this.#raw(group) : this.#group(group),
      )
      sql += ` GROUP BY ${groups.join(', ')}`
    }
    if (shape.having.length > 0) {
      sql += ` HAVING ${new ConditionCompiler(this, sources, values, (term) => this.#term(term)).links(shape.having)}`
    }
    return sql
  }

  #group(expression: Expression): string {
    const { sql, field } = this.#term(expression)
    return groupable(this.dialect, sql, field?.column)
  }

  /** Like termOf, but it knows the aliases of the selection. */
  #term(expression: Expression): SqlTerm {
    const { table, name, aggregate } = expression
    if (table === undefined && !aggregate && this.#shape.selection) {
      const cell = this.selection.cells.find((cell) => cell.name === name)
      if (cell) return cell.term
      const aliases = this.selection.raws.flatMap(({ sql }) => [
        ...sql.matchAll(/\bas\s+["`]?([\p{L}\p{N}_]+)/giu),
      ])
      const sql = this.dialect.quote(name)
      if (aliases.some((match) => match[1] === name)) return { sql, readable: sql, comparable: sql }
    }
    return termOf(this.dialect, this.#sources, expression)
  }

  #order(): string {
    const { orders, distinct } = this.#shape
    if (orders.length === 0) return ''
    const items = orders.map((order) => {
      if (order.kind === 'raw') return this.#raw(order)
      const term = this.#term(order.by)
      const { cells, raws } = this.selection
      if (distinct && raws.length === 0 && !cells.some((cell) => cell.term.sql === term.sql)) {
        throw new QueryUsageError(
          `A distinct query can only be sorted by what it selects, not by "${order.by.text}".`,
        )
      }
      const movesNulls = this.dialect.name === 'postgres' && mayMoveNulls(term)
      const nulls = movesNulls ? ` NULLS ${order.descending ? 'LAST' : 'FIRST'}` : ''
      const key =
        term.field && term.type ? this.dialect.sortable(term.type, term.sql) : term.comparable
      return `${key} ${order.descending ? 'DESC' : 'ASC'}${nulls}`
    })
    return ` ORDER BY ${items.join(', ')}`
  }

  #slice(): string {
    const { limit, offset } = sliceOf(this.#query)
    // mysql2 sends a number as a double, which MySQL 8 refuses here.
    const bind = (count: number) => this.bind(this.dialect.name === 'mysql' ? String(count) : count)
    if (offset === undefined) return limit === undefined ? '' : ` LIMIT ${bind(limit)}`
    // SQLite and MySQL have no OFFSET without a LIMIT.
    return ` LIMIT ${bind(limit ?? Number.MAX_SAFE_INTEGER)} OFFSET ${bind(offset)}`
  }

  #lock(): string {
    const { lock } = this.#shape
    // A transaction on SQLite holds the whole database already.
    if (!lock || this.dialect.name === 'sqlite') return ''
    const skip = lock.skipLocked ? ' SKIP LOCKED' : ''
    if (this.dialect.name === 'mysql')
      return lock.shared ? ' LOCK IN SHARE MODE' : ` FOR UPDATE${skip}`
    const tables = this.#sources.ownAliases.map((alias) => this.dialect.quote(alias)).join(', ')
    return ` FOR ${lock.shared ? 'SHARE' : 'UPDATE'} OF ${tables}${skip}`
  }
}

/** PostgreSQL alone sorts NULL last. Told to do otherwise, it cannot use an ordinary index for the order. */
function mayMoveNulls({ field }: SqlTerm): boolean {
  if (!field || field.source.optional) return true
  const { column, source } = field
  if (!column?.nullable || column.index || column.unique || !source.schema) return false
  const indexed = source.schema.lineage.some(({ indexes }) =>
    indexes.some((i) => i.columns.includes(column.name)),
  )
  const relations = [...source.schema.relations.values()]
  return (
    !indexed &&
    !relations.some(({ kind, ownerKey }) => kind === 'belongsTo' && ownerKey.includes(column))
  )
}
