import type { Dialect } from '../dialects/dialect.js'
import { QueryUsageError } from '../errors/query-usage-error.js'
import { ConditionCompiler, PIVOT, pivotJoin } from './compile-conditions.js'
import type { Expression } from './grammar.js'
import { isGrouped, isSliced, type QueryState } from './query-state.js'
import { type Selection, selectionOf } from './selection.js'
import { Sources } from './sources.js'
import { Statement } from './statement.js'
import { aggregateTerm, groupable, type SqlTerm, termOf } from './terms.js'

/** Writes one SELECT for a query. Use one of its methods, once, and then read `values`. */
export class SelectCompiler extends Statement {
  readonly selection: Selection
  readonly #state: QueryState
  readonly #sources: Sources

  constructor(dialect: Dialect, state: QueryState) {
    super(dialect)
    this.#state = state
    this.#sources = new Sources(dialect, state.schema, state.alias)
    for (const { kind, table, alias, schema } of state.joins) {
      this.#sources.add({ name: alias, alias, table, schema, optional: kind === 'LEFT' })
    }
    this.selection = selectionOf(dialect, this.#sources, state)
  }

  rows(): string {
    return this.#select() + this.#body() + this.#order() + this.#slice() + this.#lock()
  }

  /** The keys of the rows, for a write. */
  keys(): string {
    const { key } = this.#state.schema
    const sql = this.dialect.readable(key, this.#sources.sqlOf(key))
    return `SELECT ${sql}${this.#body()}${this.#order()}${this.#slice()}${this.#lock()}`
  }

  /**
   * The rows of a relation, each followed by `added` cells. `row.at(ownerAt)` is its owner's key.
   */
  byOwner({ relation }: NonNullable<QueryState['owners']>): {
    sql: string
    added: number
    ownerAt: number
  } {
    const state = this.#state
    const { pivot } = relation
    if (isGrouped(state) || (isSliced(state) && (state.distinct || state.lock))) {
      throw new QueryUsageError(
        `"${relation.name}" cannot be loaded with groups, or with a limit and distinct() or a lock.`,
      )
    }
    const key = pivot
      ? this.#sources.qualified(PIVOT, pivot.ownerKey)
      : this.#sources.sqlOf(relation.targetColumn)
    const readable = this.dialect.readable(
      pivot ? relation.ownerColumn : relation.targetColumn,
      key,
    )
    const selectedAt =
      this.selection.whole && !pivot ? state.schema.columns.indexOf(relation.targetColumn) : -1
    if (selectedAt >= 0 && !isSliced(state))
      return { sql: this.rows(), added: 0, ownerAt: selectedAt }

    const select = `${this.#select()}, ${readable} AS myelin_owner`
    const body = () => this.#body(pivotJoin(this.#sources, relation), key)
    if (!isSliced(state))
      return { sql: select + body() + this.#order() + this.#lock(), added: 1, ownerAt: -1 }

    // The limit and the offset count the rows of each owner.
    const order = this.#order() || ` ORDER BY ${this.#sources.sqlOf(state.schema.key)}`
    const ranked = `${select}, ROW_NUMBER() OVER (PARTITION BY ${key}${order}) AS myelin_rank${body()}`
    const { offset = 0, limit } = state
    const after = `myelin_rank > ${this.bind(offset)}`
    const until = limit === undefined ? '' : ` AND myelin_rank <= ${this.bind(offset + limit)}`
    const sql = `SELECT * FROM (${ranked}) AS myelin_rows WHERE ${after}${until} ORDER BY myelin_rank`
    return { sql, added: 2, ownerAt: -2 }
  }

  /** One aggregate over the rows that `rows()` gives. */
  aggregate(expression: Expression): { sql: string; term: SqlTerm } {
    const state = this.#state
    const everything = expression.name === '*'
    if (isGrouped(state) && !everything) {
      throw new QueryUsageError(
        `A grouped query has no single ${expression.text}. Select it, and call getRaw().`,
      )
    }
    if (!isGrouped(state) && !isSliced(state) && !state.distinct && !state.lock) {
      const term = termOf(this.dialect, this.#sources, expression)
      return { sql: `SELECT ${term.readable} AS myelin_value${this.#body()}`, term }
    }
    const field = everything ? undefined : this.#sources.field(expression)
    const outer = { column: field?.column, sql: field ? 'myelin_value' : '*' }
    const term = aggregateTerm(this.dialect, expression, outer)
    const bare = isGrouped(state) && !state.selection
    const select = bare
      ? 'SELECT 1'
      : this.#select() + (field ? `, ${field.sql} AS myelin_value` : '')
    const rows =
      select + this.#body() + (isSliced(state) ? this.#order() : '') + this.#slice() + this.#lock()
    return { sql: `SELECT ${term.readable} AS myelin_value FROM (${rows}) AS myelin_rows`, term }
  }

  #select(): string {
    const { sql, raws } = this.selection
    const list =
      raws.length === 0
        ? sql
        : [sql, ...raws.map((raw) => this.raw(raw))].filter(Boolean).join(', ')
    return `SELECT ${this.#state.distinct ? 'DISTINCT ' : ''}${list}`
  }

  #body(pivot = '', ownerSql?: string): string {
    const state = this.#state
    const sources = this.#sources
    const conditions = new ConditionCompiler(this, sources)
    let sql = ` FROM ${sources.tables}${pivot}`
    for (const { kind, table, alias, on } of state.joins) {
      sql += ` ${kind} JOIN ${sources.table(table, alias)}${on ? ` ON ${conditions.test(on)}` : ''}`
    }
    sql += conditions.where(state, ownerSql)
    if (state.groups.length > 0) {
      const groups = state.groups.map((group) =>
        group.kind === 'raw' ? this.raw(group) : this.#group(group),
      )
      sql += ` GROUP BY ${groups.join(', ')}`
    }
    if (state.having.length > 0) {
      sql += ` HAVING ${new ConditionCompiler(this, sources, (term) => this.#term(term)).links(state.having)}`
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
    if (table === undefined && !aggregate && this.#state.selection) {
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
    const { orders, distinct } = this.#state
    if (orders.length === 0) return ''
    const items = orders.map((order) => {
      if (order.kind === 'raw') return this.raw(order)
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
    const { limit, offset } = this.#state
    // mysql2 sends a number as a double, which MySQL 8 refuses here.
    const bind = (count: number) => this.bind(this.dialect.name === 'mysql' ? String(count) : count)
    if (offset === undefined) return limit === undefined ? '' : ` LIMIT ${bind(limit)}`
    // SQLite and MySQL have no OFFSET without a LIMIT.
    return ` LIMIT ${bind(limit ?? Number.MAX_SAFE_INTEGER)} OFFSET ${bind(offset)}`
  }

  #lock(): string {
    const { lock } = this.#state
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
    !relations.some(({ kind, ownerColumn }) => kind === 'belongsTo' && ownerColumn === column)
  )
}
