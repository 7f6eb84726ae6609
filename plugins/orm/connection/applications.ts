import {
  type Application,
  Clock,
  MyelinError,
  Scope,
  ScopeKey,
  suggest,
} from '../../../kernel/index.js'
import type { Database } from './database.js'

type Work<T> = () => T | Promise<T>
type Enter<T> = (db: Database, work: Work<T>) => Promise<T>

const NONE: ReadonlyMap<string, Database> = new Map()

const databases = new WeakMap<Application, Database>()
/** Only the databases of applications are in it. */
const clocks = new WeakMap<Database, Clock>()
const namedDatabases = new WeakMap<Database, ReadonlyMap<string, Database>>()
const mainDatabases = new WeakMap<Database, Database>()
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
  for (const db of named.values()) mainDatabases.set(db, main)
}

export function namedDatabasesOf(main: Database): ReadonlyMap<string, Database> {
  return namedDatabases.get(main) ?? NONE
}

/** The database that `name` stands for beside `main`. `model` is the one that asks for it. */
export function namedDatabase(main: Database, name: string, model?: string): Database {
  const named = namedDatabasesOf(main)
  const db = named.get(name)
  if (db) return db
  const fault = model
    ? `${model} is in the database "${name}", which is not set up.`
    : `no database "${name}" is set up.`
  const advice = suggest(String(name), named.keys()) || ` Set database.connections.${name}.url.`
  throw new MyelinError('E_NO_DATABASE', fault + advice)
}

/** The database that a named one belongs to. Any other is its own. */
export function mainOf(db: Database): Database {
  return mainDatabases.get(db) ?? db
}

/** Runs `work` inside what `enter` opens on `db` and on each of its named databases. */
export function inEachDatabase<T>(db: Database, enter: Enter<T>, work: Work<T>): Promise<T> {
  return nestedIn([db, ...namedDatabasesOf(db).values()], enter, work)
}

/**
 * Runs `work` in a transaction on each of the databases. If it throws, all roll back. They commit one
 * after another, the first one last.
 */
export function inTransactions<T>(all: Iterable<Database>, work: () => Promise<T>): Promise<T> {
  return nestedIn([...new Set(all)], (db, inner) => db.transaction(inner), work)
}

function nestedIn<T>([db, ...rest]: Database[], enter: Enter<T>, work: Work<T>): Promise<T> {
  if (!db) return Promise.resolve(work())
  return enter(db, rest.length > 0 ? () => nestedIn(rest, enter, work) : work)
}

/** Whether `db` is the application's main database, or one of its named ones. */
export function isDatabaseOf(app: Application, db: Database): boolean {
  return databases.get(app) === mainOf(db)
}

/** The database of the application that the calling code works for, if that can be told. */
export function ambientDatabase(): Database | undefined {
  const scope = Scope.current
  return scope ? databases.get(scope.app) : ENTERED.current
}

/** Makes `db` the ambient database for `work`, if it is an application's and there is no scope. */
export function enterDatabase<T>(db: Database, work: () => T): T {
  const main = mainOf(db)
  return Scope.current || !clocks.has(main) ? work() : ENTERED.run(main, work)
}

/** Any other database that has been entered keeps the storage enabled through a key of its own. */
export function releaseEntered(): void {
  ENTERED.release()
}

/** The time for a timestamp in `db`. A database with no application has the system's time. */
export function nowMs(db: Database): number {
  return (clocks.get(mainOf(db)) ?? Date).now()
}
