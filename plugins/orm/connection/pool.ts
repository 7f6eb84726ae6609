import { type EventEmitter, MyelinError } from '../../../kernel/index.js'
import { mustFinish } from '../../http/index.js'
import type { SqlValue } from '../dialects/dialect.js'
import { DatabaseTimeoutError } from '../errors/database-timeout-error.js'
import type { DatabaseSettings } from '../settings.js'
import { sectionOf } from './address/named-settings.js'
import type { Access, Connection, Driver, Result, StatementKind } from './drivers/driver.js'
import { QueryExecuted } from './query-executed.js'

const READ_ATTEMPTS = 3
const CLOSING_GRACE_MS = 5000

/** Whom a database tells of its statements, and of the failures that have no caller to go to. */
export interface Observer {
  events: EventEmitter
  warn(message: string, error?: unknown): void
}

/** Lends a driver's connections, and times and announces the statements on them. */
export class Pool {
  /** Each borrowed connection, with how to make its borrower give it up. */
  readonly #borrowed = new Map<Connection, (() => void) | undefined>()
  #users = 0
  #onIdle: (() => void) | undefined
  #closing: Promise<void> | undefined

  constructor(
    readonly driver: Driver,
    readonly settings: DatabaseSettings,
    readonly observer: Observer,
  ) {}

  acquire(access: Access, evict?: () => void): Promise<Connection> {
    if (this.#closing) return Promise.reject(closedError())
    this.#users++
    // Under AsyncLocalStorage each promise has a price, and an async function with one await makes
    // two.
    return this.driver.acquire(access).then(
      (connection) => {
        this.#borrowed.set(connection, evict)
        // A request that has begun to write is never dropped from a line, which would leave its
        // work half done.
        if (access === 'write') mustFinish()
        return connection
      },
      (error) => {
        if (--this.#users === 0) this.#onIdle?.()
        throw error
      },
    )
  }

  release(connection: Connection): void {
    this.#borrowed.delete(connection)
    this.driver.release(connection)
    if (--this.#users === 0) this.#onIdle?.()
  }

  /**
   * Runs one statement on any connection. A model's read is tried again if that connection turns
   * out to be dead.
   */
  async execute(
    sql: string,
    values: readonly SqlValue[],
    kind: StatementKind,
    access: Access,
  ): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      const connection = await this.acquire(access)
      try {
        return await this.run(connection, sql, values, kind)
      } catch (error) {
        const isOwnRead = access !== 'write' && (kind === 'model' || kind === 'catalog')
        const isRepeatable = isOwnRead && !(error instanceof DatabaseTimeoutError)
        if (!connection.isBroken || !isRepeatable || attempt === READ_ATTEMPTS) throw error
      } finally {
        this.release(connection)
      }
    }
  }

  /**
   * Announces nothing. `signal` cuts the connection, or pings of a silent server would come to hold
   * them all.
   */
  async ping(signal: AbortSignal): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      const connection = await this.acquire('read')
      const interrupt = () => connection.interrupt()
      signal.addEventListener('abort', interrupt)
      try {
        signal.throwIfAborted()
        await connection.run('SELECT 1', [], 'raw')
        return
      } catch (error) {
        if (!connection.isBroken || signal.aborted || attempt === READ_ATTEMPTS) throw error
      } finally {
        signal.removeEventListener('abort', interrupt)
        this.release(connection)
      }
    }
  }

  async *stream(
    sql: string,
    values: readonly SqlValue[],
    size: number,
    access: Access,
  ): AsyncGenerator<Result, void> {
    const connection = await this.acquire(access)
    try {
      yield* this.watchStream(connection, connection.stream(sql, values, size, false), sql, values)
    } finally {
      this.release(connection)
    }
  }

  run(
    connection: Connection,
    sql: string,
    values: readonly SqlValue[],
    kind: StatementKind,
    isTimed = true,
  ): Promise<Result> {
    const seconds = isTimed ? this.settings.query_timeout : 0
    const isWatched = kind !== 'catalog' && this.observer.events.hasListeners(QueryExecuted)
    if (isWatched) return this.#watch(connection, sql, values, kind, seconds)
    const answer = connection.run(sql, values, kind)
    return seconds ? this.#inTime(connection, answer, seconds) : answer
  }

  /** Applies `query_timeout` to a statement that was sent some other way than `run()`. */
  limit<T>(connection: Connection, answer: Promise<T>): Promise<T> {
    return this.#inTime(connection, answer, this.settings.query_timeout)
  }

  /** The time limit holds for each batch, since the reader sets the pace of the whole. */
  async *watchStream(
    connection: Connection,
    batches: AsyncGenerator<Result, void>,
    sql: string,
    values: readonly SqlValue[],
    isTimed = true,
  ): AsyncGenerator<Result, void> {
    const seconds = isTimed ? this.settings.query_timeout : 0
    const began = performance.now()
    let failure: unknown
    try {
      for (;;) {
        const batch = await this.#inTime(connection, batches.next(), seconds)
        if (batch.done) return
        yield batch.value
      }
    } catch (error) {
      throw (failure = error)
    } finally {
      await this.#inTime(connection, batches.return(), seconds).finally(() =>
        this.#announce(sql, values, began, failure),
      )
    }
  }

  /**
   * Takes no new work, gives what is under way some time to end, and then closes every connection.
   */
  close(): Promise<void> {
    return (this.#closing ??= this.#drain().then(() => this.driver.close()))
  }

  async #drain(): Promise<void> {
    if (this.#users === 0) return
    const timer = setInterval(() => {
      for (const [connection, evict] of this.#borrowed) {
        connection.interrupt()
        evict?.()
      }
    }, CLOSING_GRACE_MS)
    await new Promise<void>((resolve) => (this.#onIdle = resolve))
    clearInterval(timer)
  }

  async #watch(
    connection: Connection,
    sql: string,
    values: readonly SqlValue[],
    kind: StatementKind,
    seconds: number,
  ): Promise<Result> {
    const began = performance.now()
    let failure: unknown
    try {
      return await this.#inTime(connection, connection.run(sql, values, kind), seconds)
    } catch (error) {
      throw (failure = error)
    } finally {
      this.#announce(sql, values, began, failure)
    }
  }

  async #inTime<T>(connection: Connection, answer: Promise<T>, seconds: number): Promise<T> {
    const { graceMs } = this.driver
    let isLate = false
    // The server gets the first quarter of the grace to stop the statement unasked, and the rest to
    // do so when asked.
    const cancel = () => {
      isLate = true
      connection.cancel?.()
      timer = setTimeout(() => connection.interrupt(), graceMs * 0.75)
    }
    let timer = seconds ? setTimeout(cancel, seconds * 1000 + graceMs * 0.25) : undefined
    try {
      return await answer
    } catch (error) {
      const message = `a statement got no answer in ${seconds} s (${sectionOf(this.settings)}.query_timeout).`
      throw isLate && (connection.isBroken || error instanceof DatabaseTimeoutError)
        ? new DatabaseTimeoutError(message, error)
        : error
    } finally {
      clearTimeout(timer)
    }
  }

  #announce(sql: string, values: readonly SqlValue[], began: number, failure: unknown): void {
    const { events, warn } = this.observer
    if (!events.hasListeners(QueryExecuted)) return
    const event = new QueryExecuted(sql, values, performance.now() - began, failure)
    events.emit(event).catch((error) => warn('A listener of QueryExecuted failed', error))
  }
}

export function closedError(): MyelinError {
  return new MyelinError(
    'E_DATABASE_CLOSED',
    'this database was closed. Await all queries before closing it.',
  )
}
