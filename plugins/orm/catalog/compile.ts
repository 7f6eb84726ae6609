import type { Database } from '../connection/database.js'
import type { Dialect } from '../dialects/dialect.js'
import type { NumericAffinity } from '../dialects/sqlite/affinity.js'
import type { Collate, StoredColumns } from '../dialects/stored-columns.js'
import type { ColumnDefinition, ColumnSchema } from '../schema/column.js'
import { catalogOf } from './catalog.js'
import type { StoredTable } from './stored-table.js'

/**
 * Runs `write` with a dialect that knows the database's columns. If that asks what the catalog has
 * yet to find out, `write` runs again once it is known. Most statements ask nothing.
 */
export function compile<T>(
  db: Database,
  mode: 'read' | 'write',
  write: (dialect: Dialect) => T,
): T | Promise<T> {
  return new Lookup(db, mode).run(write)
}

/** The answers for one statement. */
class Lookup implements StoredColumns {
  #answers: Map<unknown, unknown> | undefined
  #awaited: Promise<unknown>[] | undefined

  constructor(
    private readonly db: Database,
    private readonly mode: 'read' | 'write',
  ) {}

  run<T>(write: (dialect: Dialect) => T): T | Promise<T> {
    const result = write(this.db.dialect.knowing(this))
    const awaited = this.#awaited?.splice(0)
    return awaited?.length ? Promise.all(awaited).then(() => this.run(write)) : result
  }

  isRegular(column: ColumnDefinition): boolean {
    const table = this.#tableOf(column)
    if (table?.column(column.name)?.makesIrregularDates !== false) return false
    if (this.db.dialect.name !== 'sqlite') return true
    // Another process may have added a row since the check, and a write must not reach it by
    // mistake.
    if (this.mode === 'write' || table.hasTriggers) return false
    return (
      this.#answer(column, () =>
        catalogOf(this.db).holdsRegularDates(table, column as ColumnSchema),
      ) ?? false
    )
  }

  collate(column: ColumnDefinition): Collate | undefined {
    return this.#tableOf(column)?.column(column.name)?.collate
  }

  affinity(column: ColumnDefinition): NumericAffinity | undefined {
    return this.#tableOf(column)?.column(column.name)?.affinity
  }

  nativeType(column: ColumnDefinition): string | undefined {
    return this.#tableOf(column)?.column(column.name)?.nativeType
  }

  hasDotInName(table: string): boolean {
    return this.#answer(table, () => catalogOf(this.db).table(table))?.hasDotInName ?? false
  }

  #tableOf(column: ColumnDefinition): StoredTable | undefined {
    const { table } = column as Partial<ColumnSchema>
    return table === undefined
      ? undefined
      : this.#answer(table, () => catalogOf(this.db).table(table))
  }

  #answer<Value>(key: unknown, ask: () => Value | Promise<Value>): Value | undefined {
    const answers = (this.#answers ??= new Map())
    if (answers.has(key)) return answers.get(key)
    const answer = ask()
    if (answer instanceof Promise) {
      const kept = answer.then((value) => answers.set(key, value))
      // If the statement turns out to be wrong, nobody waits for this.
      kept.catch(() => {})
      ;(this.#awaited ??= []).push(kept)
    }
    return answers.set(key, answer instanceof Promise ? undefined : answer).get(key)
  }
}
