import type { Socket } from 'node:net'
import { type Options, Sequelize } from 'sequelize'
import { withTimeLimit } from '../../../../kernel/index.js'
import type { WaitingLine } from '../../../http/index.js'
import { ConnectionError } from '../../errors/connection-error.js'
import type { DatabaseSettings } from '../../settings.js'
import type { Address } from '../address/address.js'
import { sectionOf } from '../address/named-settings.js'
import {
  type ClientPool,
  isPoolTimeout,
  poolOf,
  wrapConnect,
  wrapDisconnect,
} from '../sequelize/sequelize-internals.js'
import { acquireTimeout, connectionLine } from '../waiting-lines.js'
import { explainRefusal, lacksTls } from './connect-failures.js'
import type { Access, Connection, Driver } from './driver.js'

const DISCONNECT_GRACE_SECONDS = 1
/**
 * The silence after which TCP asks whether the server's machine is still there. The system's own
 * default is two hours.
 */
export const KEEP_ALIVE_DELAY_MS = 10_000

export interface ServerConnection<Client> extends Connection {
  readonly client: Client
}

/** Is told of a client as soon as it exists, and says where that is connecting to. */
export type Opening<Client> = (client: Client) => Address

/** What differs between the database servers. */
export interface Server<Client> {
  /** The module for Sequelize, made to tell of each client as soon as it exists. */
  library(onClient: Opening<Client>): object
  sequelizeOptions?: Options & { keepDefaultTimezone?: boolean }
  begin: Driver['begin']
  optionsFor(address: Address): object
  /** Wraps a new client, and sets up its session. */
  adopt(client: Client, address: Address): Promise<ServerConnection<Client>>
  socketOf(client: Client): Socket
}

/** Borrows connections to PostgreSQL or MySQL from Sequelize's pool. */
export class ServerDriver<Client extends object> implements Driver {
  readonly sequelize: Sequelize
  readonly graceMs = 1000
  readonly begin: Driver['begin']
  readonly #pool: ClientPool<Client>
  readonly #connections = new WeakMap<Client, ServerConnection<Client>>()
  readonly #deadlines = new WeakMap<Client, NodeJS.Timeout>()
  /**
   * Sequelize's own line has no bound and no way out, so only those who have a turn here join it.
   */
  readonly #lines: Record<'primary' | 'replica', WaitingLine>
  readonly #lineOf = new WeakMap<Connection, WaitingLine>()
  readonly #awaited: string
  /** Where the client that Sequelize is making will connect to. */
  #opening: Address

  constructor(
    private readonly server: Server<Client>,
    private readonly addresses: Address[],
    private readonly settings: DatabaseSettings,
  ) {
    const [write, ...read] = addresses.map(
      ({ database, host, port, username, password }, addressIndex) => {
        return { database, host, port, username, password, dialectOptions: { addressIndex } }
      },
    )
    const options: Options = {
      ...write,
      ...server.sequelizeOptions,
      dialect: addresses[0].dialect,
      dialectModule: server.library((client) => this.#limitOpening(client)),
      logging: false,
      replication: read.length ? { write, read } : false,
      pool: {
        max: settings.pool_size,
        idle: settings.idle_timeout * 1000,
        acquire: settings.acquire_timeout * 1000,
      },
    }
    this.sequelize = new Sequelize(options)
    this.begin = server.begin
    this.#opening = addresses[0]
    this.#awaited = `one of ${settings.pool_size} connections (${sectionOf(settings)}.pool_size)`
    const newLine = () => connectionLine(settings.pool_size, this.#awaited, settings)
    const primary = newLine()
    this.#lines = { primary, replica: read.length ? newLine() : primary }
    this.#pool = poolOf<Client>(this.sequelize)
    wrapConnect<Client>(this.sequelize, (index, open) => this.#connect(addresses[index], open))
    wrapDisconnect<Client>(this.sequelize, (client, close) => this.#disconnect(client, close))
  }

  acquire(access: Access): Promise<Connection> {
    const line = access === 'replica' ? this.#lines.replica : this.#lines.primary
    const turn = line.enter()
    return turn ? turn.then(() => this.#borrow(access, line)) : this.#borrow(access, line)
  }

  release(connection: Connection): void {
    const { client, isBroken } = connection as ServerConnection<Client>
    if (isBroken) {
      this.server.socketOf(client).destroy()
      this.#pool.destroy(client)
    } else this.#pool.release(client)
    this.#lineOf.get(connection)!.leave()
  }

  close(): Promise<void> {
    return this.sequelize.close()
  }

  #borrow(access: Access, line: WaitingLine): Promise<Connection> {
    return this.#pool.acquire(access === 'replica' ? 'SELECT' : undefined).then(
      (client) => {
        const connection = this.#connections.get(client)!
        this.#lineOf.set(connection, line)
        return connection
      },
      (cause) => {
        line.leave()
        throw this.#explain(cause, access)
      },
    )
  }

  async #connect(address: Address, open: (options: object) => Promise<Client>): Promise<Client> {
    const openAt = (target: Address) => {
      this.#opening = target
      return open(this.server.optionsFor(target))
    }
    const client = await openAt(address).catch((error) => {
      if (!address.isTlsOptional || !lacksTls(error)) throw error
      return openAt({ ...address, ssl: undefined })
    })
    await this.#adopt(client, address)
    return client
  }

  /**
   * The drivers' own limits end at the login. A server that fell silent after it would keep a place
   * in the pool.
   */
  #limitOpening(client: Client): Address {
    const { connect_timeout: seconds } = this.settings
    const giveUp = () => {
      this.server
        .socketOf(client)
        .destroy(
          new Error(`no answer in ${seconds} s (${sectionOf(this.settings)}.connect_timeout)`),
        )
    }
    const deadline = setTimeout(giveUp, seconds * 1000).unref()
    this.#deadlines.set(client, deadline)
    this.server.socketOf(client).once('close', () => clearTimeout(deadline))
    return this.#opening
  }

  async #adopt(client: Client, address: Address): Promise<void> {
    try {
      this.#connections.set(client, await this.server.adopt(client, address))
    } catch (error) {
      this.server.socketOf(client).destroy()
      throw error
    } finally {
      clearTimeout(this.#deadlines.get(client))
    }
  }

  /**
   * Sequelize drops dead connections without awaiting it, so that a failure there would end the
   * process.
   */
  async #disconnect(client: Client, close: () => Promise<void>): Promise<void> {
    await withTimeLimit(close(), DISCONNECT_GRACE_SECONDS, () => {}).catch(() => {})
    this.server.socketOf(client).destroy()
  }

  #explain(cause: unknown, access: Access): Error {
    if (isPoolTimeout(cause)) return acquireTimeout(this.#awaited, this.settings).error(cause)
    const [{ dialect, database, host, port }, replica] = this.addresses
    const place = replica && access === 'replica' ? 'a replica' : `"${database}" at ${host}:${port}`
    const reason = Object(cause).parent ?? cause
    return new ConnectionError(
      `cannot connect to ${place} (${dialect}): ${explainRefusal(reason, sectionOf(this.settings))}`,
      reason,
    )
  }
}
