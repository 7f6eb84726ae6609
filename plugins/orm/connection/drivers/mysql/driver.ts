import type mysql from 'mysql2'
import type { Connection as Client } from 'mysql2'
import type { DatabaseSettings } from '../../../settings.js'
import type { Address } from '../../address/address.js'
import type { Driver } from '../driver.js'
import { MysqlConnection } from './connection.js'
import { threadOf } from './thread.js'
import { setTlsHost, socketOf } from './mysql2-internals.js'
import { KEEP_ALIVE_DELAY_MS, type Opening, ServerDriver } from '../server-driver.js'

const SQL_MODE =
  'STRICT_ALL_TABLES,NO_ZERO_DATE,NO_ZERO_IN_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION'
/** What each client was opened with. */
const OPTIONS = new WeakMap<Client, mysql.ConnectionOptions>()

export function createDriver(
  library: typeof mysql,
  addresses: Address[],
  settings: DatabaseSettings,
): Driver {
  return new ServerDriver<Client>(
    {
      library: (onClient) => adapt(library, onClient),
      begin: (isolation) => [
        ...(isolation ? [`SET TRANSACTION ISOLATION LEVEL ${isolation.toUpperCase()}`] : []),
        'BEGIN',
      ],
      optionsFor: ({ host, ssl, charset = 'utf8mb4', applicationName, mayAskForPublicKey }) => ({
        ssl: ssl && { ...ssl, verifyIdentity: ssl.rejectUnauthorized },
        charset,
        socketPath: host?.startsWith('/') ? host : undefined,
        connectTimeout: 0,
        keepAliveInitialDelay: KEEP_ALIVE_DELAY_MS,
        allowPublicKeyRetrieval: mayAskForPublicKey,
        connectAttributes: applicationName ? { program_name: applicationName } : undefined,
        // The one more is the statement that is running. MysqlStatements closes the others.
        maxPreparedStatements: settings.max_prepared_statements + 1,
        // Sequelize turns FOUND_ROWS off, which would count the rows that an update changed, not
        // those it matched.
        flags: ['-LOCAL_FILES'],
        // Sequelize's own cast is a call for each cell, and no query can turn it off.
        // Its own queries get it back: see `withOwnCasts()`.
        typeCast: true,
        jsonStrings: true,
      }),
      socketOf,
      async adopt(client) {
        const thread = await threadOf(client, () => open(library, OPTIONS.get(client)!))
        const connection = new MysqlConnection(client, thread, settings)
        await connection.run(`SET sql_mode = '${SQL_MODE}', autocommit = 1`, [], 'control')
        if (settings.query_timeout)
          await connection.setTimeLimit(Math.ceil(settings.query_timeout * 1000))
        // As on PostgreSQL. Under MySQL's default, a read after waiting for a lock misses what its
        // holder wrote.
        await connection.run(
          'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED',
          [],
          'control',
        )
        return connection
      },
    },
    addresses,
    settings,
  )
}

function adapt(library: typeof mysql, onClient: Opening<Client>): object {
  const createConnection = (options: mysql.ConnectionOptions) => {
    const client = open(library, options)
    OPTIONS.set(client, options)
    onClient(client)
    return client
  }
  return Object.create(library, { createConnection: { value: createConnection } })
}

function open(library: typeof mysql, options: mysql.ConnectionOptions): Client {
  const client = library.createConnection(options)
  setTlsHost(client, options.host)
  return client
}
