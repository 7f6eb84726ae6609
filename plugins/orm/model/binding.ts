import { MyelinError } from '../../../kernel/index.js'
import type { Database } from '../connection/database.js'

let bound: Database | undefined

export function bindDatabase(db: Database | undefined): void {
  bound = db
}

export function boundDatabase(): Database | undefined {
  return bound
}

/** The database that models use. */
export function database(): Database {
  if (bound) return bound
  throw new MyelinError(
    'E_NO_DATABASE',
    'models have no database. Set database.url, or call Model.useDatabase(db).',
  )
}
