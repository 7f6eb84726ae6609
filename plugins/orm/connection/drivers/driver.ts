import type { Sequelize } from 'sequelize'
import type { SqlValue } from '../../dialects/dialect.js'

export interface Result {
  columns: string[]
  rows: unknown[][]
  /** The rows that a write matched. */
  count: number
  insertId?: number | string
}

export const ISOLATION_LEVELS = [
  'read uncommitted',
  'read committed',
  'repeatable read',
  'serializable',
] as const
export type IsolationLevel = (typeof ISOLATION_LEVELS)[number]

/** `replica` and `read` only read, and `read` sees every commit. */
export type Access = 'replica' | 'read' | 'write'

/**
 * `model` gives primitives only, `raw` gives friendly values, and `control` is never kept as a
 * prepared statement. `catalog` is like `control`, and emits no event.
 */
export type StatementKind = 'model' | 'raw' | 'control' | 'catalog'

/** One connection, which runs one statement at a time. Its errors are Myelin's own. */
export interface Connection {
  /** Set by whoever begins and ends transactions on it. */
  inTransaction: boolean
  /** Whether it is lost, or in a state that the next borrower must not find. */
  isBroken: boolean
  run(sql: string, values: readonly SqlValue[], kind: StatementKind): Promise<Result>
  /**
   * If `isShared`, the connection is needed afterwards, so that it cannot be dropped to end the
   * stream early.
   */
  stream(
    sql: string,
    values: readonly SqlValue[],
    batchSize: number,
    isShared: boolean,
  ): AsyncGenerator<Result, void>
  /** The library's own client, ready for a statement that Sequelize sends. */
  lendClient(): Promise<object>
  /**
   * The milliseconds that the server gives a statement, where 0 is no limit. Nothing if it is not
   * ours to know.
   */
  timeLimit(): Promise<number | undefined>
  /** Takes 0, or what `timeLimit()` gave. */
  setTimeLimit(milliseconds: number | undefined): Promise<void>
  /** Asks, after a failed statement, whether the database has rolled the whole transaction back. */
  hasLostTransaction(): Promise<boolean>
  /**
   * Asks the server to stop the running statement, where it has no time limit for that by itself.
   */
  cancel?(): void
  /** Makes the running statement fail. */
  interrupt(): void
}

/** How the connections of one kind of database are borrowed from Sequelize. */
export interface Driver {
  sequelize: Sequelize
  /**
   * The milliseconds that the database gets to enforce `query_timeout` itself, before it is
   * interrupted.
   */
  graceMs: number
  begin(isolation?: IsolationLevel): string[]
  acquire(access: Access): Promise<Connection>
  release(connection: Connection): void
  close(): Promise<void>
}
