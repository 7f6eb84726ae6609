import { QueryUsageError } from '../errors/query-usage-error.js'
import type { AnyModel } from '../model/model-types.js'
import { type Expression, parseColumn, parseOperator, shown } from './grammar.js'
import type { Test } from './query-state.js'
import type { Operand } from './query-types.js'

/** The test for the arguments after a column: a value, or an operator and a value. */
export function comparison(subject: Expression, rest: readonly unknown[]): Test {
  const operator = rest.length > 1 ? parseOperator(rest[0]) : '='
  const value = rest[rest.length > 1 ? 1 : 0]
  if (value === undefined) {
    throw new QueryUsageError(
      `"${subject.text}" is compared with undefined. Pass a value, or null to test for NULL.`,
    )
  }
  return { kind: 'compare', subject, operator, value }
}

export function membership(column: unknown, values: unknown): Test {
  const subject = parseColumn(column)
  if (!Array.isArray(values) && !(values instanceof Set)) {
    throw new QueryUsageError(
      `"${subject.text}" must be looked up in an array or a Set, not in ${shown(values)}.`,
    )
  }
  const list = [...values]
  if (list.includes(undefined))
    throw new QueryUsageError(`The list of values for "${subject.text}" holds undefined.`)
  return { kind: 'in', subject, values: list }
}

export function range(column: unknown, bounds: unknown): Test {
  const subject = parseColumn(column)
  if (!Array.isArray(bounds) || bounds.length !== 2) {
    throw new QueryUsageError(
      `The range of "${subject.text}" must be [lowest, highest], not ${shown(bounds)}.`,
    )
  }
  return allOf([comparison(subject, ['>=', bounds[0]]), comparison(subject, ['<=', bounds[1]])])
}

export function allOf(tests: readonly Test[]): Test {
  return { kind: 'group', links: tests.map((test) => ({ or: false, test })) }
}

export function not(test: Test): Test {
  return { kind: 'not', test }
}

function compared<Value = Operand>(operator: string) {
  return <const Name extends string>(column: Name, value: Value): Condition<Name> =>
    new Condition(comparison(parseColumn(column), [operator, value]))
}

function testOf(condition: unknown): Test {
  if (condition instanceof Condition) return condition.test
  throw new QueryUsageError(`Only Condition objects can be combined, not ${shown(condition)}.`)
}

type NamesOf<Conditions extends Condition[]> = NonNullable<Conditions[number]['columns']>

/**
 * A test that is built apart from a query, for `where` and `orWhere`. `Name` is the columns that it
 * uses.
 */
export class Condition<Name extends string = string> {
  /** For the compiler only, which checks these names against the model. */
  declare readonly columns?: Name
  /** @internal */
  readonly test: Test

  /** @internal */
  constructor(test: Test) {
    this.test = test
  }

  static readonly EQUAL = compared<Operand | AnyModel>('=')
  static readonly NOT_EQUAL = compared<Operand | AnyModel>('!=')
  static readonly GREATER = compared('>')
  static readonly GREATER_OR_EQUAL = compared('>=')
  static readonly LESS = compared('<')
  static readonly LESS_OR_EQUAL = compared('<=')
  static readonly LIKE = compared<string>('like')
  static readonly ILIKE = compared<string>('ilike')

  static IN<const Name extends string>(
    column: Name,
    values: readonly (Operand | AnyModel)[],
  ): Condition<Name> {
    return new Condition(membership(column, values))
  }

  static BETWEEN<const Name extends string>(
    column: Name,
    bounds: readonly [Operand, Operand],
  ): Condition<Name> {
    return new Condition(range(column, bounds))
  }

  /** With no conditions, it matches every row. */
  static AND<All extends Condition[]>(...conditions: All): Condition<NamesOf<All>> {
    return new Condition(allOf(conditions.map(testOf)))
  }

  /** With no conditions, it matches no row. */
  static OR<All extends Condition[]>(...conditions: All): Condition<NamesOf<All>> {
    const links = conditions.map((condition) => ({ or: true, test: testOf(condition) }))
    return new Condition(links.length > 0 ? { kind: 'group', links } : not(allOf([])))
  }

  static NOT<Name extends string>(condition: Condition<Name>): Condition<Name> {
    return new Condition(not(testOf(condition)))
  }
}
