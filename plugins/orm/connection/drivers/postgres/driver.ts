import type pg from 'pg'
import type { DatabaseSettings } from '../../../settings.js'
import type { Address } from '../../address/address.js'
import type { Driver } from '../driver.js'
import { PostgresConnection, type SharedState } from './connection.js'
import {
  demandChannelBinding,
  enableChannelBinding,
  processIdOf,
  socketOf,
} from './pg-internals.js'
import { PostgresSession } from './session.js'
import { parsersOf } from './types.js'
import { KEEP_ALIVE_DELAY_MS, type Opening, ServerDriver } from '../server-driver.js'

export function createDriver(
  library: typeof pg,
  addresses: Address[],
  settings: DatabaseSettings,
): Driver {
  const shared: SharedState = {
    settings,
    parsers: parsersOf(library),
    schemaVersion: 0,
    hasMetPooler: false,
  }
  return new ServerDriver<pg.Client>(
    {
      library: (onClient) => adapt(library, onClient),
      // Sequelize's own SET statements would stay on a pooler's connection.
      sequelizeOptions: { keepDefaultTimezone: true, standardConformingStrings: false },
      begin: (isolation) => [
        isolation ? `BEGIN ISOLATION LEVEL ${isolation.toUpperCase()}` : 'BEGIN',
      ],
      optionsFor: ({ ssl, applicationName, serverOptions }) => ({
        ssl,
        application_name: applicationName,
        options: serverOptions,
        clientMinMessages: 'ignore',
      }),
      socketOf,
      async adopt(client, address) {
        const hasPooler = address.hasPooler ?? (shared.hasMetPooler || (await isPooled(client)))
        const session = new PostgresSession(address, settings, hasPooler)
        if (!hasPooler) await client.query(session.setUp)
        return new PostgresConnection(client, session, shared)
      },
    },
    addresses,
    settings,
  )
}

/**
 * A pooler makes up the process id that it gives at the login, since no one process will serve the
 * client.
 */
async function isPooled(client: pg.Client): Promise<boolean> {
  const { rows } = await client.query('SELECT pg_backend_pid() AS pid')
  return Number(rows[0].pid) !== processIdOf(client)
}

function adapt(library: typeof pg, onClient: Opening<pg.Client>): object {
  class Client extends library.Client {
    constructor(config: pg.ClientConfig) {
      // Sequelize does not pass the delay on.
      super({ ...config, keepAlive: true, keepAliveInitialDelayMillis: KEEP_ALIVE_DELAY_MS })
      // Sequelize listens only a tick after connecting. A server that goes down just then would end
      // the process.
      this.on('error', () => {})
      const { channelBinding } = onClient(this)
      if (channelBinding) enableChannelBinding(this)
      if (channelBinding === 'require') demandChannelBinding(this)
    }
  }
  return Object.create(library, { Client: { value: Client } })
}
