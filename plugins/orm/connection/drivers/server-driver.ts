import type { Socket } from 'node:net'
import { type Options, Sequelize } from 'sequelize'
import { messageOf } from '../../../../kernel/index.js'
import { ConnectionError } from '../../errors/connection-error.js'
import { DatabaseTimeoutError } from '../../errors/database-timeout-error.js'
import type { DatabaseSettings } from '../../settings.js'
import type { Address } from '../address.js'
import type { Access, Connection, Driver } from './driver.js'

const GOODBYE_TIME = 1000
/** The silence after which TCP asks whether the server's machine is still there. The system's own default is two hours. */
export const KEEP_ALIVE_DELAY = 10_000

export interface ServerConnection<Client> extends Connection {
  readonly client: Client
}

/** What differs between the database servers. */
export interface Server<Client> {
  /** The module for Sequelize, made to tell of each client as soon as it exists. */
  library(onClient: (client: Client) => void): object
  begin: Driver['begin']
  optionsFor(address: Address): object
  /** Wraps a new client, and sets up its session. */
  adopt(client: Client): Promise<ServerConnection<Client>>
  socketOf(client: Client): Socket
}

/** The parts of Sequelize's connection manager that its types leave out. */
interface Manager<Client> {
  pool: { acquire(type?: 'SELECT'): Promise<Client>; release(client: Client): void; destroy(client: Client): unknown }
  disconnect(client: Client): Promise<void>
}

/** Borrows connections to PostgreSQL or MySQL from Sequelize's pool. */
export class ServerDriver<Client extends object> implements Driver {
  readonly sequelize: Sequelize
  readonly grace = 1000
  readonly begin: Driver['begin']
  readonly #pool: Manager<Client>['pool']
  readonly #connections = new WeakMap<Client, ServerConnection<Client>>()
  readonly #deadlines = new WeakMap<Client, NodeJS.Timeout>()

  constructor(
    private readonly server: Server<Client>,
    private readonly addresses: Address[],
    private readonly settings: DatabaseSettings,
  ) {
    const [write, ...read] = addresses.map((address) => {
      const { database, host, port, username, password } = address
      return { database, host, port, username, password, dialectOptions: server.optionsFor(address) }
    })
    const options: Options = {
      ...write,
      dialect: addresses[0].dialect,
      dialectModule: server.library((client) => this.#limitOpening(client)),
      hooks: { afterConnect: (client) => this.#adopt(client as Client) },
      logging: false,
      replication: read.length ? { write, read } : false,
      pool: { max: settings.pool_size, idle: settings.idle_timeout * 1000, acquire: settings.acquire_timeout * 1000 },
    }
    this.sequelize = new Sequelize(options)
    this.begin = server.begin
    const manager = this.sequelize.connectionManager as unknown as Manager<Client>
    this.#pool = manager.pool
    this.#guardDisconnect(manager, read.length > 0)
  }

  acquire(access: Access): Promise<Connection> {
    return this.#pool.acquire(access === 'replica' ? 'SELECT' : undefined).then(
      (client) => this.#connections.get(client)!,
      (cause) => Promise.reject(this.#explain(cause, access)),
    )
  }

  release(connection: Connection): void {
    const { client, isBroken } = connection as ServerConnection<Client>
    if (!isBroken) return this.#pool.release(client)
    this.server.socketOf(client).destroy()
    this.#pool.destroy(client)
  }

  close(): Promise<void> {
    return this.sequelize.close()
  }

  /** The drivers' own limits end at the login. A server that fell silent after it would keep a place in the pool. */
  #limitOpening(client: Client): void {
    const { connect_timeout: seconds } = this.settings
    const giveUp = () => {
      this.server.socketOf(client).destroy(new Error(`no answer in ${seconds} s (database.connect_timeout)`))
    }
    const deadline = setTimeout(giveUp, seconds * 1000).unref()
    this.#deadlines.set(client, deadline)
    this.server.socketOf(client).once('close', () => clearTimeout(deadline))
  }

  async #adopt(client: Client): Promise<void> {
    try {
      this.#connections.set(client, await this.server.adopt(client))
    } catch (error) {
      this.server.socketOf(client).destroy()
      throw error
    } finally {
      clearTimeout(this.#deadlines.get(client))
    }
  }

  /** Sequelize drops dead connections without awaiting it, so that a failure there would end the process. */
  #guardDisconnect(manager: Manager<Client>, hasReplicas: boolean): void {
    const disconnect = manager.disconnect.bind(manager)
    manager.disconnect = (client) =>
      new Promise<void>((resolve) => {
        const finish = () => {
          clearTimeout(timer)
          this.server.socketOf(client).destroy()
          resolve()
        }
        const timer = setTimeout(finish, GOODBYE_TIME)
        disconnect(client).then(finish, finish)
      })
    if (!hasReplicas) return
    // A client that dies during its set-up belongs to neither pool yet.
    const destroy = manager.pool.destroy
    manager.pool.destroy = (client) => 'queryType' in client && destroy(client)
  }

  #explain(cause: unknown, access: Access): Error {
    const { acquire_timeout, pool_size } = this.settings
    if (Object(cause).constructor.name === 'TimeoutError') {
      const awaited = `one of ${pool_size} connections (database.pool_size)`
      return new DatabaseTimeoutError(`waited ${acquire_timeout} s (database.acquire_timeout) for ${awaited}.`, cause)
    }
    const [{ dialect, database, host, port }, replica] = this.addresses
    const place = replica && access === 'replica' ? 'a replica' : `"${database}" at ${host}:${port}`
    const reason = Object(cause).parent ?? cause
    return new ConnectionError(`cannot connect to ${place} (${dialect}): ${messageOf(reason)}`, reason)
  }
}
