import { MyelinError } from '../../../kernel/index.js'
import { ambientDatabase, namedDatabase } from './applications.js'
import { isDeclaredClass } from '../schema/declarations.js'
import { type ModelSchema, schemaOf } from '../schema/model-schema.js'
import type { Database } from './database.js'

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

/** The database that holds a model's table. */
export function databaseFor({ name, database: other }: ModelSchema): Database {
  return other === undefined ? database() : namedDatabase(database(), other, name)
}

/** For a static method of models: the database of that class, or the main one for `Model` itself. */
export function databaseOfClass(type: unknown): Database {
  return isDeclaredClass(type) ? databaseFor(schemaOf(type)) : database()
}

/** The main database of models. */
function database(): Database {
  const db = chosen ?? ambientDatabase() ?? lastBooted
  if (db) return db
  throw new MyelinError(
    'E_NO_DATABASE',
    'models have no database. Set database.url, or call Model.useDatabase(db).',
  )
}
