import type { Database } from '../connection/database.js'
import type { SqlValue } from '../dialects/dialect.js'
import { type NumericAffinity, assertSurvivesAffinity } from '../dialects/sqlite/affinity.js'
import type { Collate } from '../dialects/stored-columns.js'
import type { ColumnDefinition } from '../schema/column.js'
import { type Rounding, mayRound } from './rounding.js'

/** What a column does in the database, whatever a model says of it. */
export interface StoredColumn {
  /** Whether an insert that leaves it out may give it another value than NULL. */
  hasDefault: boolean
  /** Whether the database changes it when others change: it is generated, or has ON UPDATE. */
  isComputed: boolean
  /**
   * Whether the database numbers the rows in it. On MySQL, any column of a view is taken for one.
   */
  isCounter: boolean
  isText: boolean
  isNullable: boolean
  /** Such as `varchar(20)`. Only MySQL needs it. */
  nativeType?: string
  rounding?: Rounding
  affinity?: NumericAffinity
  /**
   * Whether its type or its default makes dates that Myelin would not write, such as those with
   * microseconds.
   */
  makesIrregularDates: boolean
  /** Set if texts that differ can be equal in it. */
  collate?: Collate
}

/** A unique index that holds only for the rows that pass its condition. */
export interface PartialKey {
  /** With null for an expression. */
  columns: unknown[]
  /** Its SQL, as the database gives it. */
  condition: string
}

/** The whole condition is that one column, quoted or not, IS NULL. */
const NULL_TEST = /^[\s(]*(?:["`[]([^"`\]]+)["`\]]\s*|(\w+)\s+)IS\s+NULL[\s)]*$/i

/** A table or a view as the database has it. One that the catalog does not show has no columns. */
export interface TableDescription {
  columns: [name: string, column: StoredColumn][]
  /** The columns of each key that holds for every row. */
  uniqueKeys: string[][]
  partialKeys?: PartialKey[]
  /** The columns that are in an index. Only SQLite needs them. */
  indexed?: string[]
  hasTriggers: boolean
  /** Only PostgreSQL could read the name as that of a schema and a table. */
  hasDotInName?: boolean
}

export type DescribeTable = (db: Database, table: string) => Promise<TableDescription>

/** A description, by column. */
export class StoredTable {
  readonly hasTriggers: boolean
  readonly hasDotInName: boolean
  readonly #hasComputed: boolean
  readonly #columns: Map<string, StoredColumn>
  readonly #uniqueKeys: string[][]
  readonly #partialKeys: PartialKey[]
  readonly #indexed: Set<string>

  constructor(
    {
      columns,
      uniqueKeys,
      partialKeys = [],
      indexed = [],
      hasTriggers,
      hasDotInName = false,
    }: TableDescription,
    private readonly isCaseSensitive: boolean,
  ) {
    this.hasTriggers = hasTriggers
    this.hasDotInName = hasDotInName
    this.#hasComputed = columns.some(([, column]) => column.isComputed)
    this.#columns = new Map(columns.map(([name, column]) => [this.#folded(name), column]))
    this.#uniqueKeys = uniqueKeys.map((key) => key.map((name) => this.#folded(name)))
    this.#partialKeys = partialKeys
    this.#indexed = new Set(indexed.map((name) => this.#folded(name)))
  }

  get exists(): boolean {
    return this.#columns.size > 0
  }

  column(name: string): StoredColumn | undefined {
    return this.#columns.get(this.#folded(name))
  }

  /** Whether the database may put a value of its own into the column when its row is written. */
  mayChange(name: string): boolean {
    return this.hasTriggers || (this.#hasComputed && this.column(name)?.isComputed === true)
  }

  /** Whether an insert that leaves the column out may give it another value than NULL. */
  mayFill(name: string): boolean {
    return this.hasTriggers || (this.column(name)?.hasDefault ?? true)
  }

  /** Whether the column may store a value of the model's with fewer digits. */
  mayRound(column: ColumnDefinition): boolean {
    const rounding = this.column(column.name)?.rounding
    return rounding !== undefined && mayRound(rounding, column)
  }

  /** Throws if SQLite would change one of these values by storing it as a number. */
  assertKeeps(column: ColumnDefinition, valuesOf: () => SqlValue[]): void {
    const affinity = this.column(column.name)?.affinity
    if (!affinity) return
    for (const value of valuesOf()) assertSurvivesAffinity(column, value, () => affinity)
  }

  isIndexed(name: string): boolean {
    return this.#indexed.has(this.#folded(name))
  }

  /** Those of these columns that make up a unique key, if any do. */
  uniqueKeyAmong<Column extends { name: string }>(
    columns: readonly Column[],
  ): Column[] | undefined {
    for (const key of this.#uniqueKeys) {
      const found = columns.filter(({ name }) => key.includes(this.#folded(name)))
      if (found.length === key.length) return found
    }
    return undefined
  }

  /** Whether some of these columns are unique among the rows in which `nullColumn` is NULL. */
  isUniqueWhereNull(columns: readonly { name: string }[], nullColumn: string): boolean {
    const names = new Set(columns.map(({ name }) => this.#folded(name)))
    return this.#partialKeys.some((key) => {
      const [, quoted, bare] = NULL_TEST.exec(key.condition) ?? []
      return (
        this.#folded(quoted ?? bare ?? '') === this.#folded(nullColumn) &&
        key.columns.every((name) => name !== null && names.has(this.#folded(String(name))))
      )
    })
  }

  #folded(name: string): string {
    return this.isCaseSensitive ? name : name.toLowerCase()
  }
}

/** Makes keys of rows that each hold a partial index, one of its columns, and its condition. */
export function partialKeysOf(rows: unknown[][]): PartialKey[] {
  const keys = new Map<unknown, PartialKey>()
  for (const [index, column, condition] of rows) {
    if (!keys.has(index)) keys.set(index, { columns: [], condition: String(condition) })
    keys.get(index)!.columns.push(column)
  }
  return [...keys.values()]
}

/**
 * Makes keys of rows that each hold an index and one of its columns. An index over an expression is
 * left out.
 */
export function keysOf(rows: unknown[][]): string[][] {
  const keys = new Map<unknown, unknown[]>()
  for (const [index, column] of rows) keys.set(index, [...(keys.get(index) ?? []), column])
  return [...keys.values()].filter((key) => !key.includes(null)).map((key) => key.map(String))
}
