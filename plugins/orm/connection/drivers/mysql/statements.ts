import type { QueryOptions } from 'mysql2'
import type { SqlValue } from '../../../dialects/dialect.js'
import type { DatabaseSettings } from '../../../settings.js'
import { parametersOf } from './mysql2-internals.js'
import { SURVIVES, type Survives, allSurvive } from '../parameter-types.js'
import { StatementCache, isWorthKeeping } from '../statement-cache.js'

const SURVIVAL_BY_TYPE: Record<number, Survives> = {
  1: SURVIVES.integer,
  2: SURVIVES.integer,
  3: SURVIVES.integer,
  4: SURVIVES.single,
  5: SURVIVES.double,
  7: SURVIVES.datetime,
  8: SURVIVES.integer,
  9: SURVIVES.integer,
  10: SURVIVES.date,
  11: (value) => typeof value !== 'string' || /^\d\d:\d\d:\d\d$/.test(value),
  12: SURVIVES.datetime,
  13: SURVIVES.integer,
  246: SURVIVES.decimal,
}
const NUMBER = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i

/**
 * MySQL prepares a statement again after its table has changed, and does not say so. Any type may
 * have been a number.
 */
const survivesAnyType: Survives = (value) =>
  typeof value !== 'string' || !NUMBER.test(value) || SURVIVES.decimal(value)

interface Prepared {
  options: QueryOptions
  checks: Survives[]
  /**
   * The `typeof` of what each parameter has been bound to. MySQL gives a parameter the type of such
   * a value.
   */
  boundTypes: (string | undefined)[]
}

/** Decides which statements mysql2 keeps prepared on one connection. */
export class MysqlStatements {
  readonly #kept: StatementCache<Prepared>

  constructor(
    private readonly settings: DatabaseSettings,
    /** Whether the server converts values to the types that it settled on earlier. */
    private readonly remembersTypes: boolean,
    private readonly unprepare: (options: QueryOptions) => void,
  ) {
    this.#kept = new StatementCache(settings.max_prepared_statements, ({ options }) =>
      unprepare(options),
    )
  }

  /** Closes the prepared statement if it could change one of these values. */
  beforeRun(sql: string, values: readonly SqlValue[]): void {
    const prepared = this.remembersTypes && this.#kept.get(sql)
    if (!prepared) return
    if (!allSurvive(prepared.checks, values) || !noteTypes(prepared, values)) this.#kept.delete(sql)
  }

  /** `command` is what mysql2's `execute()` gave. */
  afterRun(options: QueryOptions, values: readonly SqlValue[], command: object): void {
    const parameters = parametersOf(command)
    if (!parameters || this.#kept.get(options.sql)) return
    if (!isWorthKeeping(options.sql, this.settings)) return this.unprepare(options)
    const checks = parameters.map(
      ({ columnType = 0 }) => SURVIVAL_BY_TYPE[columnType] ?? survivesAnyType,
    )
    noteTypes(this.#kept.add(options.sql, { options, checks, boundTypes: [] }), values)
  }
}

/** Gives false at a value of another type than its parameter has had. */
function noteTypes({ boundTypes }: Prepared, values: readonly SqlValue[]): boolean {
  return values.every(
    (value, at) => value === null || (boundTypes[at] ??= typeof value) === typeof value,
  )
}
