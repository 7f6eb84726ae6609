import { type Application, Clock, Scope, ScopeKey } from '../../../kernel/index.js'
import type { Database } from './database.js'

const databases = new WeakMap<Application, Database>()
/** Only the databases of applications are in it. */
const clocks = new WeakMap<Database, Clock>()
const namedDatabases = new WeakMap<Database, ReadonlyMap<string, Database>>()
/** Outside any scope: the application's database whose transaction or `scope()` the code is in. */
const ENTERED = new ScopeKey<Database>()

/** Makes every scope of `app` a scope of `db`, and gives `db` the application's clock. */
export function attachDatabase(app: Application, db: Database): void {
  databases.set(app, db)
  clocks.set(db, app.container.get(Clock))
}

/** Gives the databases that models can name to those that use `main`. */
export function attachNamedDatabases(main: Database, named: ReadonlyMap<string, Database>): void {
  namedDatabases.set(main, named)
}

export function namedDatabase(main: Database, name: string): Database | undefined {
  return namedDatabases.get(main)?.get(name)
}

export function databaseOf(app: Application): Database | undefined {
  return databases.get(app)
}

/** The database of the application that the calling code works for, if that can be told. */
export function ambientDatabase(): Database | undefined {
  const scope = Scope.current
  return scope ? databases.get(scope.app) : ENTERED.current
}

/** Makes `db` the ambient database for `work`, if it is an application's and there is no scope. */
export function enterDatabase<T>(db: Database, work: () => T): T {
  return Scope.current || !clocks.has(db) ? work() : ENTERED.run(db, work)
}

/** Any other database that has been entered keeps the storage enabled through a key of its own. */
export function releaseEntered(): void {
  ENTERED.release()
}

/** The time for a timestamp in `db`. A database with no application has the system's time. */
export function nowMs(db: Database): number {
  return (clocks.get(db) ?? Date).now()
}
