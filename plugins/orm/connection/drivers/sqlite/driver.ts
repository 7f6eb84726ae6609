import { Sequelize } from 'sequelize'
import type { Database as Client } from 'sqlite3'
import { messageOf } from '../../../../../kernel/index.js'
import type { WaitingLine } from '../../../../http/index.js'
import { ConnectionError } from '../../../errors/connection-error.js'
import type { DatabaseSettings } from '../../../settings.js'
import type { Address } from '../../address/address.js'
import { openSqliteClient } from '../../sequelize/sequelize-internals.js'
import { MEMORY } from '../../address/url.js'
import { connectionLine } from '../../waiting-lines.js'
import type { Access, Connection, Driver } from '../driver.js'
import { SqliteConnection } from './connection.js'

// Each running statement takes one of the four threads that Node also needs for files and DNS.
const MAX_READERS = 3
const WRITER = 'the SQLite connection that writes, which another transaction holds'

/** Connections that are lent one borrower at a time. */
interface Lane {
  turns: WaitingLine
  idle: SqliteConnection[]
}

export function createDriver(
  library: object,
  [{ database }]: Address[],
  settings: DatabaseSettings,
): Driver {
  return new SqliteDriver(library, database, settings)
}

/**
 * Writers queue for one connection, and readers have their own. A database in memory has only the
 * one.
 */
class SqliteDriver implements Driver {
  readonly sequelize: Sequelize
  readonly graceMs = 0
  readonly #writer: Lane
  readonly #readers: Lane
  readonly #lanes = new Map<Connection, Lane>()
  #opened = 0
  #mending: Promise<unknown> = Promise.resolve()
  #opening: Promise<unknown> = Promise.resolve()

  constructor(
    library: object,
    private readonly file: string,
    private readonly settings: DatabaseSettings,
  ) {
    this.sequelize = new Sequelize({
      dialect: 'sqlite',
      dialectModule: library,
      storage: file,
      logging: false,
    })
    this.#writer = { turns: connectionLine(1, WRITER, settings), idle: [] }
    const readerCount = Math.min(settings.pool_size, MAX_READERS)
    const readers = {
      turns: connectionLine(readerCount, 'an SQLite connection', settings),
      idle: [],
    }
    this.#readers = file === MEMORY ? this.#writer : readers
  }

  /**
   * Takes the write lock at once: SQLite does not wait for it in a transaction that has already
   * read.
   */
  begin(): string[] {
    return ['BEGIN IMMEDIATE']
  }

  async acquire(access: Access): Promise<Connection> {
    const lane = access === 'write' ? this.#writer : this.#readers
    const turn = lane.turns.enter()
    if (turn) await turn
    try {
      // One at a time, because connections that turn WAL on together can fail instead of waiting.
      const open = () => this.#open(lane)
      return lane.idle.pop() ?? (await (this.#opening = this.#opening.then(open, open)))
    } catch (cause) {
      lane.turns.leave()
      throw new ConnectionError(
        `cannot open ${this.file} (sqlite): ${messageOf(Object(cause).cause ?? cause)}`,
        cause,
      )
    }
  }

  release(borrowed: Connection): void {
    const connection = borrowed as SqliteConnection
    const lane = this.#lanes.get(connection)!
    const giveBack = () => {
      connection.isBroken = false
      lane.idle.push(connection)
      lane.turns.leave()
    }
    // It is mended, since closing it would lose a database in memory.
    if (!connection.isBroken) return giveBack()
    const mended = connection.run('ROLLBACK', [], 'control').then(giveBack, giveBack)
    this.#mending = this.#mending.then(() => mended)
  }

  async close(): Promise<void> {
    await this.#mending
    for (const connection of this.#lanes.keys()) await (connection as SqliteConnection).finalize()
    await this.sequelize.close()
  }

  async #open(lane: Lane): Promise<SqliteConnection> {
    const client = await openSqliteClient(this.sequelize, `myelin-${++this.#opened}`)
    const connection = new SqliteConnection(client as Client, this.settings)
    const busyTimeout = Math.ceil(this.settings.acquire_timeout * 1000)
    for (const pragma of [`busy_timeout = ${busyTimeout}`, 'foreign_keys = ON']) {
      await connection.run(`PRAGMA ${pragma}`, [], 'control')
    }
    await connection.useWriteAheadLog(busyTimeout)
    this.#lanes.set(connection, lane)
    return connection
  }
}
