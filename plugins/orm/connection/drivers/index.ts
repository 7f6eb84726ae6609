import { importPeer } from '../../../../kernel/index.js'
import type { DatabaseSettings } from '../../settings.js'
import type { Address } from '../address/address.js'
import type { Driver } from './driver.js'

const DRIVERS = {
  sqlite: { library: 'sqlite3', load: () => import('./sqlite/driver.js') },
  postgres: { library: 'pg', load: () => import('./postgres/driver.js') },
  mysql: { library: 'mysql2', load: () => import('./mysql/driver.js') },
}

/** Loads Sequelize and the one driver that is needed. It opens no connection. */
export async function loadDriver(
  addresses: Address[],
  settings: DatabaseSettings,
): Promise<Driver> {
  const { dialect } = addresses[0]
  const { library, load } = DRIVERS[dialect]
  const { default: module } = await importPeer<{ default: never }>(
    library,
    `the ${dialect} adapter`,
  )
  return (await load()).createDriver(module, addresses, settings)
}
