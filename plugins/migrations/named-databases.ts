import type { Application } from '../../kernel/index.js'
import { Database } from '../orm/index.js'

// Here and in its callers, `database` is the name of a named database, or undefined for the main one.

/** The option of every command that works on a database. */
export const DATABASE_OPTION = { '--database <name>': 'use this named database, not the main one' }

export interface DatabaseOption {
  database?: string
}

/** The service of the main database, or its twin for a named one. */
export function on<Service extends { named(name: string): Service }>(
  service: Service,
  database: string | undefined,
): Service {
  return database === undefined ? service : service.named(database)
}

/** Throws for a name that is not set up. */
export function chosenDatabase(app: Application, database: string | undefined): Database {
  return on(app.container.get(Database), database)
}

/**
 * A named database's folder lies beside the main one's. Inside it, its files would be run on the main
 * database once the name had left the config.
 */
export function folderOf(mainFolder: string, database: string | undefined): string {
  return database === undefined ? mainFolder : `${mainFolder.replace(/[\\/]+$/, '')}-${database}`
}

/** A command to advise, for the database that the advice is about. */
export function commandFor(command: string, database: string | undefined): string {
  return `myelin ${command}${database === undefined ? '' : ` --database ${database}`}`
}
