import { isTemporal } from '../dialects/codecs/datetime.js'
import { QueryUsageError } from '../errors/query-usage-error.js'
import { type RelationSchema, pivotColumnsOf } from '../schema/relation.js'
import { type Expression, shown } from './grammar.js'
import { compileLike } from './like.js'
import type { Link, QueryState, Test } from './query-state.js'
import type { Sources } from './sources.js'
import type { Statement } from './statement.js'
import { fieldTerm, type SqlTerm, termOf } from './terms.js'

const ALWAYS = '1 = 1'
const NEVER = '1 = 0'
export const PIVOT = 'myelin_pivot'

/** Writes the conditions of one SELECT, UPDATE or DELETE. */
export class ConditionCompiler {
  /** Whether a condition that it wrote reads a related model's table. */
  hasSubquery = false
  /** How many NOTs surround the test that is being written. */
  #negations = 0
  readonly #statement: Statement
  readonly #sources: Sources
  readonly #termOf: (expression: Expression) => SqlTerm

  constructor(
    statement: Statement,
    sources: Sources,
    resolve?: (expression: Expression) => SqlTerm,
  ) {
    this.#statement = statement
    this.#sources = sources
    this.#termOf = resolve ?? ((expression) => termOf(statement.dialect, sources, expression))
  }

  /**
   * The WHERE clause, if there is one. `ownerSql` is the owner's key in a pivot table that is
   * joined already.
   */
  where({ owners, where }: QueryState, ownerSql?: string): string {
    if (!owners) return where.length > 0 ? ` WHERE ${this.links(where)}` : ''
    const fence = this.#ownedBy(owners.relation, owners.keys, ownerSql)
    return where.length > 0 ? ` WHERE ${fence} AND (${this.links(where)})` : ` WHERE ${fence}`
  }

  links(links: readonly Link[]): string {
    let sql = ''
    for (const { or, test } of links) sql += (sql && (or ? ' OR ' : ' AND ')) + this.test(test)
    return sql || ALWAYS
  }

  test(test: Test): string {
    switch (test.kind) {
      case 'raw':
        return `(${this.#statement.raw(test)})`
      case 'group':
        return `(${this.links(test.links)})`
      case 'not':
        return this.#not(test.test)
      case 'has':
        return this.#has(test.relation, (inner) => test.links.length > 0 && inner.links(test.links))
      case 'columns':
        return this.#columns(this.#termOf(test.left), test.operator, this.#termOf(test.right))
      case 'in': {
        const relation = this.#relationOf(test.subject)
        return relation
          ? this.#related(relation, test.values)
          : this.#in(this.#termOf(test.subject), test.values)
      }
      case 'compare':
        return this.#compare(test.subject, test.operator, test.value)
    }
  }

  #not(test: Test): string {
    this.#negations++
    const sql = `NOT (${this.test(test)})`
    this.#negations--
    return sql
  }

  #columns(left: SqlTerm, operator: string, right: SqlTerm): string {
    const [date, otherDate] = [left, right].filter(({ type }) => type && isTemporal(type))
    const sqlOf = (term: SqlTerm) => {
      const isLoneDate = date !== undefined && otherDate === undefined
      if (operator === '=') return isLoneDate ? term.sql : this.#joinable(term)
      // What a date is compared with must be read as a date too, though no model says that it is
      // one.
      return isLoneDate ? this.#statement.dialect.comparable(date.type!, term.sql) : term.comparable
    }
    return `${sqlOf(left)} ${operator} ${sqlOf(right)}`
  }

  #joinable({ sql, field }: SqlTerm): string {
    return field?.column ? this.#statement.dialect.joinable(field.column, sql) : sql
  }

  #compare(subject: Expression, operator: string, value: unknown): string {
    const relation = this.#relationOf(subject)
    if ((relation || value === null) && operator !== '=' && operator !== '<>') {
      throw new QueryUsageError(
        `"${subject.text}" and ${shown(value)} can only be compared with = or !=.`,
      )
    }
    if (relation) return `${operator === '=' ? '' : 'NOT '}(${this.#related(relation, [value])})`

    const term = this.#termOf(subject)
    if (value === null) return `${term.sql} IS ${operator === '=' ? '' : 'NOT '}NULL`
    if (operator.endsWith('like')) return compileLike(this.#statement, term, operator, value)
    const { dialect, bind } = this.#statement
    if (!term.type)
      return `${term.sql} ${operator} ${this.#statement.bindUntyped(value, subject.text)}`
    refuseJson(term)
    if (term.field)
      return dialect.compare(term.type, term.sql, operator, value, bind, this.#negations > 0)
    return dialect.compareTerm(term.type, term.comparable, operator, value, bind)
  }

  #in(term: SqlTerm, values: readonly unknown[]): string {
    const present = values.filter((value) => value !== null)
    const tests = present.length < values.length ? [`${term.sql} IS NULL`] : []
    if (present.length > 0) {
      refuseJson(term)
      const statement = this.#statement
      tests.push(
        term.type
          ? statement.dialect.inList(
              term.type,
              term.sql,
              present,
              statement.bind,
              this.#negations > 0,
            )
          : `${term.sql} IN (${present.map((value) => statement.bindUntyped(value, term.sql)).join(', ')})`,
      )
    }
    return tests.length > 1 ? `(${tests.join(' OR ')})` : (tests[0] ?? NEVER)
  }

  #relationOf({ table, name, aggregate }: Expression): RelationSchema | undefined {
    return table === undefined && !aggregate ? this.#sources.schema.relations.get(name) : undefined
  }

  /**
   * The test that a row is related to one of `models`, where null stands for having no related row.
   */
  #related(relation: RelationSchema, models: readonly unknown[]): string {
    const { target } = relation
    const column = relation.kind === 'belongsTo' ? relation.targetColumn : target.key
    const keys = models.map((model) => {
      if (model === null) return null
      const key = model instanceof target.type ? Reflect.get(model, column.property) : undefined
      if (key != null) return key
      throw new QueryUsageError(
        `"${relation.name}" must be compared with a saved ${target.name}, not ${shown(model)}.`,
      )
    })
    if (relation.kind === 'belongsTo') return this.#in(this.#own(relation.ownerColumn), keys)
    const present = keys.filter((key) => key !== null)
    const some = this.#has(relation, (inner) => inner.#in(inner.#own(column), present))
    return present.length < keys.length
      ? `(${some} OR NOT ${this.#has(relation, () => false)})`
      : some
  }

  #has(relation: RelationSchema, narrow: (inner: ConditionCompiler) => string | false): string {
    this.hasSubquery = true
    const sources = this.#sources.nested(relation.target)
    const { dialect } = this.#statement
    const owner = this.#joinable(this.#own(relation.ownerColumn))
    const { pivot } = relation
    const from = sources.tables + pivotJoin(sources, relation)
    const link = pivot
      ? dialect.joinable(pivotColumnsOf(relation).owner, sources.qualified(PIVOT, pivot.ownerKey))
      : dialect.joinable(relation.targetColumn, sources.sqlOf(relation.targetColumn))
    const narrowed = narrow(new ConditionCompiler(this.#statement, sources))
    return `EXISTS (SELECT 1 FROM ${from} WHERE ${link} = ${owner}${narrowed ? ` AND (${narrowed})` : ''})`
  }

  #ownedBy(relation: RelationSchema, keys: readonly unknown[], ownerSql?: string): string {
    const { pivot, targetColumn } = relation
    const present = keys.filter((key) => key != null)
    const target = this.#own(targetColumn)
    if (!pivot) return this.#in(target, present)
    const sources = this.#sources
    const sql = ownerSql ?? sources.qualified(PIVOT, pivot.ownerKey)
    const owned = this.#in(
      { sql, readable: sql, comparable: sql, type: pivotColumnsOf(relation).owner },
      present,
    )
    if (ownerSql) return owned
    const from = sources.table(pivot.table, PIVOT)
    return `${target.sql} IN (SELECT ${sources.qualified(PIVOT, pivot.targetKey)} FROM ${from} WHERE ${owned})`
  }

  #own(column: RelationSchema['ownerColumn']): SqlTerm {
    const sources = this.#sources
    return fieldTerm(this.#statement.dialect, {
      column,
      source: sources.main,
      sql: sources.sqlOf(column),
    })
  }
}

/** Joins the pivot table of a relation, if it has one, to the table of its target. */
export function pivotJoin(sources: Sources, { pivot, targetColumn }: RelationSchema): string {
  if (!pivot) return ''
  const on = `${sources.qualified(PIVOT, pivot.targetKey)} = ${sources.sqlOf(targetColumn)}`
  return ` INNER JOIN ${sources.table(pivot.table, PIVOT)} ON ${on}`
}

function refuseJson({ type }: SqlTerm): void {
  if (type?.type === 'json') {
    throw new QueryUsageError(
      `Each database compares JSON in its own way. Test "${type.name}" with whereRaw().`,
    )
  }
}
