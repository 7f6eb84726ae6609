import { MyelinError } from '../../../kernel/index.js'
import { ambientDatabase } from '../connection/applications.js'
import type { Database } from '../connection/database.js'

/** From `Model.useDatabase()`. It holds in every scope, until another application boots. */
let chosen: Database | undefined
let lastBooted: Database | undefined

export function bindDatabase(db: Database | undefined): void {
  chosen = db
  lastBooted = undefined
}

export function bindBootedDatabase(db: Database): void {
  chosen = undefined
  lastBooted = db
}

/** The database that models use. */
export function database(): Database {
  const db = chosen ?? ambientDatabase() ?? lastBooted
  if (db) return db
  throw new MyelinError(
    'E_NO_DATABASE',
    'models have no database. Set database.url, or call Model.useDatabase(db).',
  )
}
