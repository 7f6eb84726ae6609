import { type Clock, MyelinError, messageOf, providedBy, suggest } from '../../../kernel/index.js'
import type { Database } from '../../orm/index.js'
import { commandFor, folderOf } from '../named-databases.js'
import type { MigrationSettings } from '../settings.js'
import type { Catalog, Seed } from './catalog.js'
import { type Entry, History, newEntry } from './history.js'
import { type CheckHeld, withLock } from './lock/index.js'
import { pluginOf } from './names.js'
import { checkFinished, runMigration } from './run-migration.js'
import { inRunOrder } from './run-order.js'

interface Reporting {
  /** Gets a line of text for each thing done. */
  report?: (line: string) => void
}

export interface MigrateOptions extends Reporting {
  /** Also runs the seeds, if these are the database's first migrations. */
  seed?: boolean
}

export interface RollbackOptions extends Reporting {
  /** How many migrations to undo. Those of the latest `migrate()` by default. */
  steps?: number | 'all'
  /** Needed in production. */
  force?: boolean
}

export interface SeedOptions extends Reporting {
  /** All by default. */
  names?: string[]
}

export interface MigrationStatus {
  /** A plugin's begins with the plugin's name and a slash. */
  name: string
  /** Set if it is a plugin's. */
  plugin?: string
  /** Set if that plugin is off. The migration is then neither run nor rolled back. */
  isPluginOff?: true
  /** `unfinished` is running or stopped half-way. `missing` is applied, and has no file. */
  state: 'pending' | 'applied' | 'unfinished' | 'missing'
  /** Migrations that one run applied share a batch. */
  batch?: number
  changedAt?: Date
}

type MigratorSettings = MigrationSettings & { environment: string }

/** Runs the migrations and seeds of the application and of its plugins. */
@providedBy('migrations')
export class Migrator {
  readonly #catalog: Catalog
  readonly #db: Database
  readonly #clock: Clock
  readonly #settings: MigratorSettings
  readonly #history: History

  /** @internal */
  constructor(catalog: Catalog, db: Database, clock: Clock, settings: MigratorSettings) {
    this.#catalog = catalog
    this.#db = db
    this.#clock = clock
    this.#settings = settings
    this.#history = new History(db, clock, catalog.database)
  }

  /** The migrator of a named database, which has its own migrations, seeds and record. */
  named(database: string): Migrator {
    const db = this.#db.named(database)
    return new Migrator(this.#catalog.named(database), db, this.#clock, this.#settings)
  }

  /** Applies the pending migrations, and gives their names in the order they ran. */
  async migrate({ seed, report }: MigrateOptions = {}): Promise<string[]> {
    const migrations = await this.#catalog.migrations()
    const seeds = seed ? await this.#catalog.seeds() : undefined
    return this.#locked(report, async (entries, checkHeld) => {
      const applied = new Set(this.#activeAmong(entries).map(({ name }) => name))
      const pending = [...migrations].filter(
        ([name]) => !applied.has(name) && !this.#catalog.isOff(name),
      )
      if (!pending.length) return []
      await this.#history.createFor(pending.map(([name]) => name))
      const batch: Entry[] = []
      for await (const [name, migration] of inRunOrder(this.#db, this.#catalog, pending)) {
        const entry = newEntry(name, nextBatch(entries), batch, this.#history.now())
        await runMigration(this.#db, this.#history, migration, 'up', entry, checkHeld)
        batch.push(entry)
        report?.(`Applied ${name}`)
      }
      if (seeds && !entries.length) await this.#runSeeds(seeds, report)
      return batch.map(({ name }) => name)
    })
  }

  /** Undoes migrations, latest first, and gives their names. */
  async rollback({ steps, force, report }: RollbackOptions = {}): Promise<string[]> {
    if (steps !== undefined && steps !== 'all' && !(Number.isInteger(steps) && steps > 0)) {
      throw usageError(
        `steps must be a whole number from 1, or "all", but is ${JSON.stringify(steps)}.`,
      )
    }
    if (this.#settings.environment === 'production' && !force) {
      const message =
        'a rollback can drop data, and NODE_ENV is production or not set. Pass --force to go on.'
      throw new MyelinError('E_CONFIRMATION', message)
    }
    const migrations = await this.#catalog.migrations()
    return this.#locked(report, async (entries, checkHeld) => {
      const latest = this.#activeAmong(entries).reverse()
      const count = steps ?? latest.filter(({ batch }) => batch === latest[0].batch).length
      const chosen = count === 'all' ? latest : latest.slice(0, count)
      for (const { name } of chosen) {
        if (migrations.get(name)?.down) continue
        const folder = pluginOf(name)
          ? 'its plugin'
          : folderOf(this.#settings.path, this.#catalog.database)
        const lack = migrations.has(name) ? 'down()' : `file in ${folder}`
        throw new MyelinError(
          'E_MIGRATION_IRREVERSIBLE',
          `${name} has no ${lack}. Nothing was rolled back.`,
        )
      }
      for (const entry of chosen) {
        const migration = migrations.get(entry.name)!
        await runMigration(this.#db, this.#history, migration, 'down', entry, checkHeld)
        report?.(`Rolled back ${entry.name}`)
      }
      return chosen.map(({ name }) => name)
    })
  }

  /**
   * Every migration that has a file or a record, the plugins' first. Takes no lock and writes
   * nothing.
   */
  async status(): Promise<MigrationStatus[]> {
    const migrations = await this.#catalog.migrations()
    const entries = new Map((await this.#history.read()).map((entry) => [entry.name, entry]))
    const names = [...new Set([...migrations.keys(), ...entries.keys()])].sort()
    const all = names.map((name) => this.#statusOf(name, entries.get(name), migrations.has(name)))
    return [...all.filter(({ plugin }) => plugin), ...all.filter(({ plugin }) => !plugin)]
  }

  /** The names of the migrations that are not wholly applied, but for plugins that are off. */
  async pending(): Promise<string[]> {
    const all = await this.status()
    return all
      .filter(({ state, isPluginOff }) => !isPluginOff && ['pending', 'unfinished'].includes(state))
      .map(({ name }) => name)
  }

  /** Records a migration as applied or pending, without running it. */
  async resolve(name: string, state: 'applied' | 'pending'): Promise<void> {
    if (state !== 'applied' && state !== 'pending') {
      throw usageError(`a migration is resolved as "applied" or "pending", not as "${state}".`)
    }
    const migrations = await this.#catalog.migrations()
    await this.#locked(undefined, async (entries) => {
      checkKnown('migration', name, [...migrations.keys(), ...entries.map((entry) => entry.name)])
      const entry = entries.find((candidate) => candidate.name === name)
      const history = this.#history
      const changedAt = history.now()
      await history.createFor([name])
      if (state === 'pending') await history.remove(name)
      else if (!entry) await history.add(newEntry(name, nextBatch(entries), [], changedAt))
      else await history.update({ ...entry, state, changedAt, progress: undefined })
    })
  }

  /** Runs seeds in one transaction, the plugins' first, and gives their names. */
  async seed({ names, report }: SeedOptions = {}): Promise<string[]> {
    const all = await this.#catalog.seeds()
    for (const name of names ?? []) checkKnown('seed', name, [...all.keys()])
    const seeds = new Map([...all].filter(([name]) => names?.includes(name) ?? true))
    await this.#runSeeds(seeds, report)
    return [...seeds.keys()]
  }

  async #runSeeds(seeds: Map<string, Seed>, report: Reporting['report']): Promise<void> {
    await this.#db.transaction(async () => {
      for (const [name, seed] of seeds) {
        try {
          await seed()
        } catch (cause) {
          const command = commandFor('db:seed', this.#catalog.database)
          const outcome = `All seeds were rolled back. Correct it, and run: ${command}`
          throw new MyelinError(
            'E_SEED_FAILED',
            `seed ${name} failed: ${messageOf(cause)}\n${outcome}`,
            { cause },
          )
        }
      }
    })
    for (const name of seeds.keys()) report?.(`Seeded ${name}`)
  }

  #statusOf(name: string, entry: Entry | undefined, hasFile: boolean): MigrationStatus {
    const plugin = pluginOf(name)
    const isPluginOff = this.#catalog.isOff(name)
    const owner = { ...(plugin && { plugin }), ...(isPluginOff && { isPluginOff }) }
    if (!entry) return { name, state: 'pending', ...owner }
    const finished = hasFile || isPluginOff ? 'applied' : 'missing'
    const state = entry.state === 'applied' ? finished : 'unfinished'
    return { name, state, batch: entry.batch, changedAt: entry.changedAt, ...owner }
  }

  /** Leaves out those of plugins that are off, and throws if one of the others is unfinished. */
  #activeAmong(entries: Entry[]): Entry[] {
    const active = entries.filter(({ name }) => !this.#catalog.isOff(name))
    checkFinished(active, this.#history)
    return active
  }

  /** The history is read once the lock is held, so that it has what the last holder did. */
  async #locked<T>(
    report: Reporting['report'],
    work: (entries: Entry[], checkHeld: CheckHeld) => Promise<T>,
  ): Promise<T> {
    const db = this.#db
    if (db.inTransaction())
      throw usageError('migrations cannot run inside a transaction. Run them before it begins.')
    const onWait = () => report?.('Waiting for another process to finish migrating')
    const waiting = { seconds: this.#settings.lock_timeout, onWait }
    const run = async (checkHeld: CheckHeld) => work(await this.#history.read(), checkHeld)
    return db.session(() => withLock(db, waiting, run), { timeout: false })
  }
}

function nextBatch(entries: Entry[]): number {
  return (entries.at(-1)?.batch ?? 0) + 1
}

function checkKnown(kind: string, name: string, known: string[]): void {
  if (!known.includes(name))
    throw usageError(`there is no ${kind} "${name}".${suggest(name, known)}`)
}

function usageError(message: string): MyelinError {
  return new MyelinError('E_MIGRATION_USAGE', message)
}
