import { QueryUsageError } from '../../errors/query-usage-error.js'
import type { AnyModel } from '../model-types.js'
import { shown } from '../../query/grammar.js'
import { type Predicate, comparisonOf, every, membership, not, range, some } from './predicates.js'
import type { Operand } from './query-types.js'

function compared<Value = Operand>(operator: string) {
  return <const Name extends string>(column: Name, value: Value): Condition<Name> =>
    new Condition(comparisonOf(column, [operator, value]))
}

function predicateOf(condition: unknown): Predicate {
  if (condition instanceof Condition) return condition.predicate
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
  readonly predicate: Predicate

  /** @internal */
  constructor(predicate: Predicate) {
    this.predicate = predicate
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
    return new Condition(every(conditions.map(predicateOf)))
  }

  /** With no conditions, it matches no row. */
  static OR<All extends Condition[]>(...conditions: All): Condition<NamesOf<All>> {
    return new Condition(some(conditions.map(predicateOf)))
  }

  static NOT<Name extends string>(condition: Condition<Name>): Condition<Name> {
    return new Condition(not(predicateOf(condition)))
  }
}
