import { isTemporal } from '../../dialects/codecs/datetime.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import type { Expression, Link, QueryData, QueryShape, Slot, Test } from '../query-data.js'
import { fencesOf } from './fences.js'
import { compileJson } from './json/compile-json.js'
import { NEVER, keyIn } from './keys.js'
import { compileLike } from './like.js'
import { ownedBy, relatedRows } from './related.js'
import type { Sources } from './sources.js'
import type { Statement } from './statement.js'
import { SelectCompiler } from './compile-select.js'
import { type SqlTerm, termOf } from './terms.js'

const ALWAYS = '1 = 1'

/** Writes the conditions of one SELECT, UPDATE or DELETE. */
export class ConditionCompiler {
  /** How many NOTs surround the test that is being written. */
  #negations = 0
  /** What the slots of the test that is being written refer to. */
  #values: readonly unknown[]
  readonly statement: Statement
  readonly sources: Sources
  readonly #termOf: (expression: Expression) => SqlTerm

  constructor(
    statement: Statement,
    sources: Sources,
    values: readonly unknown[],
    resolve?: (expression: Expression) => SqlTerm,
  ) {
    this.statement = statement
    this.sources = sources
    this.#values = values
    this.#termOf = resolve ?? ((expression) => termOf(statement.dialect, sources, expression))
  }

  /** For the conditions of a subquery or a default scope. */
  within(sources: Sources, values = this.#values): ConditionCompiler {
    return new ConditionCompiler(this.statement, sources, values)
  }

  /** The WHERE clause, if there is one. Each of `last` writes one more test. */
  where({ owners, where }: QueryShape, last: (() => string)[] = []): string {
    const tests = fencesOf(this, this.sources.main)
    if (owners) tests.push(...ownedBy(this, owners.relation, this.#list(owners.slot)))
    if (where.length > 0)
      tests.push(tests.length + last.length > 0 ? `(${this.links(where)})` : this.links(where))
    for (const write of last) tests.push(`(${write()})`)
    return tests.length > 0 ? ` WHERE ${tests.join(' AND ')}` : ''
  }

  links(links: readonly Link[]): string {
    let sql = ''
    for (const { or, test } of links) sql += (sql && (or ? ' OR ' : ' AND ')) + this.test(test)
    return sql || ALWAYS
  }

  test(test: Test): string {
    switch (test.kind) {
      case 'raw':
        return `(${this.statement.raw(test, this.#values)})`
      case 'group':
        return this.#group(test.links, test.slot)
      case 'not':
        return this.#not(test.test)
      case 'has':
        return `EXISTS (SELECT 1 ${relatedRows(this, test).body})`
      case 'exists':
        return `EXISTS (${this.#select(test).value('1')})`
      case 'subquery':
        return this.#subquery(test)
      case 'columns':
        return this.#sides(this.#termOf(test.left), test.operator, this.#termOf(test.right)).join(
          ` ${test.operator} `,
        )
      case 'in':
        return this.#in(this.#termOf(test.subject), this.#list(test.slot), test.hasNull)
      case 'keys':
        return keyIn(
          this.statement,
          test.key,
          this.#list(test.slot),
          this.sources.own,
          this.#negations > 0,
        )
      case 'json':
        return compileJson(this.statement, this.#termOf(test.path.column), test, this.#values)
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

  /** Two terms, as they must be written to be compared. */
  #sides(left: SqlTerm, operator: string, right: SqlTerm): string[] {
    const [date, otherDate] = [left, right].filter(({ type }) => type && isTemporal(type))
    const sqlOf = (term: SqlTerm) => {
      const isLoneDate = date !== undefined && otherDate === undefined
      if (operator === '=' && left.field && right.field)
        return isLoneDate ? term.sql : this.#joinable(term)
      // What a date is compared with must be read as a date too, though no model says that it is
      // one.
      return isLoneDate ? this.statement.dialect.comparable(date.type!, term.sql) : term.comparable
    }
    return [sqlOf(left), sqlOf(right)]
  }

  #joinable({ sql, field }: SqlTerm): string {
    return field?.column ? this.statement.dialect.joinable(field.column, sql) : sql
  }

  #compare(subject: Expression, operator: string, slot: Slot | undefined): string {
    const term = this.#termOf(subject)
    if (slot === undefined) return `${term.sql} IS ${operator === '=' ? '' : 'NOT '}NULL`
    const value = this.#values[slot]
    if (operator.endsWith('like')) return compileLike(this.statement, term, operator, value)
    const { dialect, bind } = this.statement
    if (!term.type)
      return `${term.sql} ${operator} ${this.statement.bindUntyped(value, subject.text)}`
    refuseJson(term)
    if (term.field)
      return dialect.compare(term.type, term.sql, operator, value, bind, this.#negations > 0)
    return dialect.compareTerm(term.type, term.comparable, operator, value, bind)
  }

  #in(term: SqlTerm, values: readonly unknown[], hasNull: boolean): string {
    const tests = hasNull ? [`${term.sql} IS NULL`] : []
    if (values.length > 0) {
      refuseJson(term)
      const { dialect, bind } = this.statement
      const bindUntyped = (value: unknown) => this.statement.bindUntyped(value, term.sql)
      tests.push(
        term.type
          ? dialect.inList(term.type, term.sql, values, bind, this.#negations > 0)
          : `${term.sql} IN (${values.map(bindUntyped).join(', ')})`,
      )
    }
    return tests.length > 1 ? `(${tests.join(' OR ')})` : (tests[0] ?? NEVER)
  }

  #select({ shape, slot }: { shape: QueryShape; slot: Slot }): SelectCompiler {
    const query: QueryData = { shape, values: this.#list(slot) }
    this.statement.hasSubquery = true
    return new SelectCompiler(this.statement, query, this.sources)
  }

  #subquery(test: Extract<Test, { kind: 'subquery' }>): string {
    const left = this.#termOf(test.subject)
    refuseJson(left)
    const select = this.#select(test)
    const isList = test.operator === 'in'
    const [own, other] = this.#sides(left, isList ? '=' : test.operator, select.term)
    return isList
      ? `${own} IN (${select.list(other)})`
      : `${own} ${test.operator} (${select.value(other)})`
  }
}

function refuseJson({ type }: SqlTerm): void {
  if (type?.type === 'json') {
    throw new QueryUsageError(
      `Each database compares JSON in its own way. Test a path, as in "${type.name}->key", or use whereRaw().`,
    )
  }
}
