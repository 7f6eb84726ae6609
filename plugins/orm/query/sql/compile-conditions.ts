import { isTemporal } from '../../dialects/codecs/datetime.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import type { Key } from '../../schema/key.js'
import type { RelationSchema } from '../../schema/relation.js'
import type { Expression, Link, QueryShape, Slot, Test } from '../query-data.js'
import { NEVER, type SqlOf, keyIn, keysEqual } from './keys.js'
import { compileLike } from './like.js'
import type { Source, Sources } from './sources.js'
import type { Statement } from './statement.js'
import { type SqlTerm, termOf } from './terms.js'

const ALWAYS = '1 = 1'

/** Writes the conditions of one SELECT, UPDATE or DELETE. */
export class ConditionCompiler {
  /** How many NOTs surround the test that is being written. */
  #negations = 0
  /** What the slots of the test that is being written refer to. */
  #values: readonly unknown[]
  readonly #statement: Statement
  readonly #sources: Sources
  readonly #termOf: (expression: Expression) => SqlTerm

  constructor(
    statement: Statement,
    sources: Sources,
    values: readonly unknown[],
    resolve?: (expression: Expression) => SqlTerm,
  ) {
    this.#statement = statement
    this.#sources = sources
    this.#values = values
    this.#termOf = resolve ?? ((expression) => termOf(statement.dialect, sources, expression))
  }

  /** The WHERE clause, if there is one. */
  where({ owners, where }: QueryShape): string {
    const fences = owners ? [this.#ownedBy(owners.relation, this.#list(owners.slot))] : []
    fences.push(...this.fences(this.#sources.main))
    if (fences.length === 0) return where.length > 0 ? ` WHERE ${this.links(where)}` : ''
    if (where.length > 0) fences.push(`(${this.links(where)})`)
    return ` WHERE ${fences.join(' AND ')}`
  }

  /** The tests that keep a table's rows to those of its model. */
  fences(source: Source): string[] {
    const { schema } = source
    if (!schema?.sharesTable) return []
    const types = schema.family.map(({ discriminatorValue }) => discriminatorValue)
    return [this.#keyIn([schema.discriminator!], types, (c) => this.#sources.sqlOf(c, source))]
  }

  links(links: readonly Link[]): string {
    let sql = ''
    for (const { or, test } of links) sql += (sql && (or ? ' OR ' : ' AND ')) + this.test(test)
    return sql || ALWAYS
  }

  test(test: Test): string {
    switch (test.kind) {
      case 'raw':
        return `(${this.#statement.raw(test, this.#values)})`
      case 'group':
        return this.#group(test.links, test.slot)
      case 'not':
        return this.#not(test.test)
      case 'has':
        return this.#has(test.relation, test.test)
      case 'columns':
        return this.#columns(this.#termOf(test.left), test.operator, this.#termOf(test.right))
      case 'in':
        return this.#in(this.#termOf(test.subject), this.#list(test.slot), test.hasNull)
      case 'keys':
        return this.#keyIn(test.key, this.#list(test.slot))
      case 'compare':
        return this.#compare(test.subject, test.operator, test.slot)
    }
  }

  #list(slot: Slot | undefined): readonly unknown[] {
    return slot === undefined ? [] : (this.#values[slot] as unknown[])
  }

  #group(links: readonly Link[], slot: Slot | undefined): string {
    const outer = this.#values
    if (slot !== undefined) this.#values = this.#list(slot)
    const sql = `(${this.links(links)})`
    this.#values = outer
    return sql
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

  #compare(subject: Expression, operator: string, slot: Slot | undefined): string {
    const term = this.#termOf(subject)
    if (slot === undefined) return `${term.sql} IS ${operator === '=' ? '' : 'NOT '}NULL`
    const value = this.#values[slot]
    if (operator.endsWith('like')) return compileLike(this.#statement, term, operator, value)
    const { dialect, bind } = this.#statement
    if (!term.type)
      return `${term.sql} ${operator} ${this.#statement.bindUntyped(value, subject.text)}`
    refuseJson(term)
    if (term.field)
      return dialect.compare(term.type, term.sql, operator, value, bind, this.#negations > 0)
    return dialect.compareTerm(term.type, term.comparable, operator, value, bind)
  }

  #in(term: SqlTerm, values: readonly unknown[], hasNull: boolean): string {
    const tests = hasNull ? [`${term.sql} IS NULL`] : []
    if (values.length > 0) {
      refuseJson(term)
      const { dialect, bind } = this.#statement
      const bindUntyped = (value: unknown) => this.#statement.bindUntyped(value, term.sql)
      tests.push(
        term.type
          ? dialect.inList(term.type, term.sql, values, bind, this.#negations > 0)
          : `${term.sql} IN (${values.map(bindUntyped).join(', ')})`,
      )
    }
    return tests.length > 1 ? `(${tests.join(' OR ')})` : (tests[0] ?? NEVER)
  }

  #keyIn(key: Key, values: readonly unknown[], sqlOf: SqlOf = this.#sources.own): string {
    return keyIn(this.#statement, key, values, sqlOf, this.#negations > 0)
  }

  #has(relation: RelationSchema, test: Test | undefined): string {
    return `EXISTS (SELECT 1 ${this.related(relation, test).body})`
  }

  /** The FROM and WHERE of a subquery of the rows that are related to this query's row. */
  related(relation: RelationSchema, test: Test | undefined): { body: string; sources: Sources } {
    const { pivot, ownerKey, targetKey } = relation
    const { dialect } = this.#statement
    this.#statement.hasSubquery = true
    const sources = this.#sources.nested(relation.target)
    const inner = new ConditionCompiler(this.#statement, sources, this.#values)
    const joinable = (sqlOf: SqlOf): SqlOf => {
      return (column) => dialect.joinable(column, sqlOf(column))
    }
    const from = sources.tables + sources.joinPivot(relation)
    const searched = joinable(pivot ? sources.ofPivot : sources.own)
    const tests = [
      keysEqual(pivot?.ownerKey ?? targetKey, searched, ownerKey, joinable(this.#sources.own)),
      ...inner.fences(sources.main),
    ]
    if (test) tests.push(inner.test(test))
    return { body: `FROM ${from} WHERE ${tests.join(' AND ')}`, sources }
  }

  #ownedBy({ pivot, targetKey }: RelationSchema, keys: readonly unknown[]): string {
    if (!pivot) return this.#keyIn(targetKey, keys)
    const sources = this.#sources
    const owned = this.#keyIn(pivot.ownerKey, keys, sources.ofPivot)
    if (sources.pivot) return owned
    const targets = targetKey.map(sources.own).join(', ')
    const linked = pivot.targetKey.map(sources.ofPivot).join(', ')
    const subquery = `SELECT ${linked} FROM ${sources.pivotTable(pivot)} WHERE ${owned}`
    return `${targetKey.length > 1 ? `(${targets})` : targets} IN (${subquery})`
  }
}

function refuseJson({ type }: SqlTerm): void {
  if (type?.type === 'json') {
    throw new QueryUsageError(
      `Each database compares JSON in its own way. Test "${type.name}" with whereRaw().`,
    )
  }
}
