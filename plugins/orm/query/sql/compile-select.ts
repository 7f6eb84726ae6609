import type { Dialect } from '../../dialects/dialect.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { searchedKey } from '../../schema/relation.js'
import {
  type Expression,
  type Join,
  type QueryData,
  type QueryShape,
  type RawSql,
  USUAL,
  isGrouped,
  isSliced,
  linkSchemaOf,
  relatedAggregate,
  sliceOf,
} from '../query-data.js'
import { ConditionCompiler } from './compile-conditions.js'
import { fencesOf } from './fences.js'
import { orderSql } from './order.js'
import { relatedTerm } from './related.js'
import { type Selection, selectionOf } from './selection.js'
import { Sources } from './sources.js'
import type { Statement } from './statement.js'
import { aggregateTerm, groupable, type SqlTerm, termOf } from './terms.js'

/** Writes one SELECT for a query. Use one of its methods, once. */
export class SelectCompiler {
  readonly selection: Selection
  readonly #statement: Statement
  readonly #dialect: Dialect
  readonly #query: QueryData
  readonly #shape: QueryShape
  readonly #sources: Sources
  readonly #conditions: ConditionCompiler

  /** A subquery has the sources of the query around it as `outer`. */
  constructor(statement: Statement, query: QueryData, outer?: Sources) {
    const { dialect } = statement
    const { shape } = query
    const sources =
      outer?.nested(shape.schema, shape.visibility, shape.alias) ?? Sources.of(dialect, shape)
    const visibility = { ...USUAL, lifted: shape.visibility.lifted }
    for (const { kind, table, alias, schema } of shape.joins)
      sources.add({ name: alias, alias, table, schema, visibility, optional: kind === 'LEFT' })
    if (shape.owners?.relation.pivot?.schema) sources.joinPivot(shape.owners.relation)
    this.#statement = statement
    this.#dialect = dialect
    this.#query = query
    this.#shape = shape
    this.#sources = sources
    this.#conditions = new ConditionCompiler(statement, sources, query.values)
    this.selection = selectionOf(dialect, sources, shape)
  }

  /** `added` is SQL for more cells, after those of the selection. */
  rows(added: readonly string[] = []): string {
    return this.#select(added) + this.#body() + this.#order() + this.#slice() + this.#lock()
  }

  /** The cells that give each row its link, in a relation that has a model of its pivot. */
  linkCells(): string[] {
    const sources = this.#sources
    return (linkSchemaOf(this.#shape)?.columns ?? []).map(
      (column, at) =>
        `${this.#dialect.readable(column, sources.ofPivot(column))} AS myelin_link_${at}`,
    )
  }

  /** What a subquery selects. */
  get term(): SqlTerm {
    return this.selection.cells[0].term
  }

  /** As a subquery that selects `sql`. */
  value(sql: string): string {
    const order = () => (isSliced(this.#shape) ? this.#order() : '')
    const distinct = this.#shape.distinct ? 'DISTINCT ' : ''
    return `SELECT ${distinct}${sql} AS myelin_value${this.#body()}${order()}${this.#slice()}`
  }

  /** As a subquery for IN. It leaves out NULL, which would make NOT IN pass no row at all. */
  list(sql: string): string {
    if (!isSliced(this.#shape) && !isGrouped(this.#shape) && this.term.field)
      return `SELECT ${sql}${this.#body(`${sql} IS NOT NULL`)}`
    // MySQL takes no LIMIT directly inside an IN, and without DISTINCT, 8.4 skips the test for NULL.
    const present = `SELECT DISTINCT myelin_value FROM (${this.value(sql)}) AS myelin_rows WHERE myelin_value IS NOT NULL`
    return `SELECT myelin_value FROM (${present}) AS myelin_list`
  }

  /** The keys of the rows, for a write. */
  keys(): string {
    const sql = this.#shape.schema.key
      .map((column) => this.#dialect.readable(column, this.#sources.sqlOf(column)))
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
      (column, at) => `${this.#dialect.readable(column, keySql[at])} AS myelin_owner_${at}`,
    )
    sources.joinPivot(relation)
    const ownerAt = key.map((_, at) => at - key.length - (isSliced(shape) ? 1 : 0))
    cells.unshift(...this.linkCells())
    if (!isSliced(shape)) return { sql: this.rows(cells), added: cells.length, ownerAt }

    // The limit and the offset count the rows of each owner.
    const select = this.#select(cells)
    const window = `PARTITION BY ${keySql.join(', ')}${this.#order()}`
    const ranked = `${select}, ROW_NUMBER() OVER (${window}) AS myelin_rank${this.#body()}`
    const { offset = 0, limit } = sliceOf(this.#query)
    const after = `myelin_rank > ${this.#statement.bind(offset)}`
    const until =
      limit === undefined ? '' : ` AND myelin_rank <= ${this.#statement.bind(offset + limit)}`
    const sql = `SELECT * FROM (${ranked}) AS myelin_rows WHERE ${after}${until} ORDER BY myelin_rank`
    return { sql, added: cells.length + 1, ownerAt }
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
      const term = termOf(this.#dialect, this.#sources, expression)
      return { sql: `SELECT ${term.readable} AS myelin_value${this.#body()}`, term }
    }
    const field = everything ? undefined : this.#sources.field(expression)
    const outer = { column: field?.column, sql: field ? 'myelin_value' : '*' }
    const term = aggregateTerm(this.#dialect, expression, outer)
    const bare = isGrouped(shape) && !shape.selection
    const select = bare
      ? 'SELECT 1'
      : this.#select() + (field ? `, ${field.sql} AS myelin_value` : '')
    const rows =
      select + this.#body() + (isSliced(shape) ? this.#order() : '') + this.#slice() + this.#lock()
    return { sql: `SELECT ${term.readable} AS myelin_value FROM (${rows}) AS myelin_rows`, term }
  }

  #raw(raw: RawSql): string {
    return this.#statement.raw(raw, this.#query.values)
  }

  #select(added: readonly string[] = []): string {
    const { sql, raws } = this.selection
    const select = this.#shape.distinct ? 'SELECT DISTINCT ' : 'SELECT '
    if (raws.length === 0 && added.length === 0) return select + sql
    const others = raws.map((item) =>
      item.kind === 'raw'
        ? this.#raw(item)
        : `${relatedTerm(this.#conditions, item).readable} AS ${this.#dialect.quote(item.name)}`,
    )
    return select + [sql, ...others, ...added].filter(Boolean).join(', ')
  }

  #body(lastTest?: string): string {
    const shape = this.#shape
    const having = () =>
      new ConditionCompiler(this.#statement, this.#sources, this.#query.values, (term) =>
        this.#term(term),
      ).links(shape.having)
    const isOfRows = shape.having.length > 0 && !isGrouped(shape)
    const last = [...(isOfRows ? [having] : []), ...(lastTest ? [() => lastTest] : [])]
    let sql = ` FROM ${this.#sources.tables}`
    for (const join of shape.joins) sql += this.#join(join)
    sql += this.#conditions.where(shape, last)
    if (shape.groups.length > 0) {
      const groups = shape.groups.map((group) =>
        group.kind === 'raw' ? this.#raw(group) : this.#group(group),
      )
      sql += ` GROUP BY ${groups.join(', ')}`
    }
    return shape.having.length > 0 && !isOfRows ? `${sql} HAVING ${having()}` : sql
  }

  #join({ kind, table, alias, on }: Join): string {
    const tests = on ? [this.#conditions.test(on)] : []
    tests.push(...fencesOf(this.#conditions, this.#sources.source(alias)))
    const joined = this.#sources.table(table, alias)
    if (tests.length === 0) return ` ${kind} JOIN ${joined}`
    return ` ${kind === 'CROSS' ? 'INNER' : kind} JOIN ${joined} ON ${tests.join(' AND ')}`
  }

  #group(expression: Expression): string {
    const { sql, field } = this.#term(expression)
    return groupable(this.#dialect, sql, field?.column)
  }

  /** Like termOf, but it knows the aliases of the selection. */
  #term(expression: Expression): SqlTerm {
    const { table, name, aggregate } = expression
    if (table === undefined && !aggregate && this.#shape.selection) {
      const related = relatedAggregate(this.#shape, expression)
      if (related) return relatedTerm(this.#conditions, related)
      const cell = this.selection.cells.find((cell) => cell.name === name)
      if (cell) return cell.term
      const aliases = this.selection.raws.flatMap((item) =>
        item.kind === 'raw' ? [...item.sql.matchAll(/\bas\s+["`]?([\p{L}\p{N}_]+)/giu)] : [],
      )
      const sql = this.#dialect.quote(name)
      if (aliases.some((match) => match[1] === name)) return { sql, readable: sql, comparable: sql }
    }
    return termOf(this.#dialect, this.#sources, expression)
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
      return orderSql(this.#dialect, term, order.descending)
    })
    return ` ORDER BY ${items.join(', ')}`
  }

  #slice(): string {
    const { limit, offset } = sliceOf(this.#query)
    // mysql2 sends a number as a double, which MySQL 8 refuses here.
    const bind = (count: number) =>
      this.#statement.bind(this.#dialect.name === 'mysql' ? String(count) : count)
    if (offset === undefined) return limit === undefined ? '' : ` LIMIT ${bind(limit)}`
    // SQLite and MySQL have no OFFSET without a LIMIT.
    return ` LIMIT ${bind(limit ?? Number.MAX_SAFE_INTEGER)} OFFSET ${bind(offset)}`
  }

  #lock(): string {
    const { lock } = this.#shape
    // A transaction on SQLite holds the whole database already.
    if (!lock || this.#dialect.name === 'sqlite') return ''
    const skip = lock.skipLocked ? ' SKIP LOCKED' : ''
    if (this.#dialect.name === 'mysql')
      return lock.shared ? ' LOCK IN SHARE MODE' : ` FOR UPDATE${skip}`
    const tables = this.#sources.ownAliases.map((alias) => this.#dialect.quote(alias)).join(', ')
    return ` FOR ${lock.shared ? 'SHARE' : 'UPDATE'} OF ${tables}${skip}`
  }
}
