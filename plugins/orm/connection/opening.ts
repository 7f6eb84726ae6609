import { EventEmitter, MyelinError, messageOf } from '../../../kernel/index.js'
import { dialectOf } from '../dialects/index.js'
import { type DatabaseOptions, type DatabaseSettings, databaseSchema } from '../settings.js'
import { addressesOf, withUrl } from './address/address.js'
import { namedSettings } from './address/named-settings.js'
import { attachNamedDatabases } from './applications.js'
import type { Database } from './database.js'
import { loadDriver } from './drivers/index.js'
import { type Observer, Pool } from './pool.js'

/** A database with its named ones. None has a connection yet. */
export async function prepare(
  Type: typeof Database,
  section: DatabaseSettings,
  root: string,
  observer: Observer,
): Promise<Database> {
  const addresses = addressesOf(section, root)
  const settings = withUrl(section)
  const pool = new Pool(await loadDriver(addresses, settings), settings, observer)
  const db = new Type(pool, dialectOf(addresses[0].dialect), root)
  const named = new Map<string, Database>()
  for (const [name, own] of namedSettings(section, root))
    named.set(name, await prepare(Type, own, root, observer))
  attachNamedDatabases(db, named)
  return db
}

/** With no application, the options are checked here, and warnings are the process's. */
export async function connectAlone(
  Type: typeof Database,
  options: DatabaseOptions,
): Promise<Database> {
  const { error, value } = databaseSchema.required().label('options').validate(options)
  if (error) throw new MyelinError('E_CONFIG', `Database.connect(): ${error.message}.`)
  const warn = (message: string, cause?: unknown) =>
    process.emitWarning(cause ? `${message}: ${messageOf(cause)}` : message)
  const db = await prepare(Type, value, process.cwd(), { events: new EventEmitter(), warn })
  try {
    await db.reach()
  } catch (failure) {
    await db.close()
    throw failure
  }
  return db
}
