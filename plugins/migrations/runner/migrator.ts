import { type Application, MyelinError, messageOf, suggest } from '../../../kernel/index.js'
import type { Database } from '../../orm/index.js'
import type { MigrationSettings } from '../settings.js'
import { type Seed, loadMigrations, loadSeeds } from './catalog.js'
import { type Entry, History } from './history.js'
import { type CheckHeld, withLock } from './lock/index.js'
import { checkFinished, runMigration } from './run-migration.js'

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
  name: string
  /** `unfinished` is running or stopped half-way. `missing` is applied, and has no file. */
  state: 'pending' | 'applied' | 'unfinished' | 'missing'
  /** Migrations that one run applied share a batch. */
  batch?: number
  changedAt?: Date
}

/** Runs the application's migrations and seeds. */
export class Migrator {
  readonly #app: Application
  readonly #db: Database
  readonly #settings: MigrationSettings
  readonly #history: History

  /** @internal */
  constructor(app: Application, db: Database, settings: MigrationSettings) {
    if (!app)
      throw usageError(
        'there is no Migrator. Turn the migrations plugin on, and get it from the container.',
      )
    this.#app = app
    this.#db = db
    this.#settings = settings
    this.#history = new History(db)
  }

  /** Applies the pending migrations in name order, and gives their names. */
  async migrate({ seed, report }: MigrateOptions = {}): Promise<string[]> {
    const migrations = await this.#migrations()
    const seeds = seed ? await loadSeeds(this.#app, this.#settings.seeds_path) : undefined
    return this.#locked(report, async (entries, checkHeld) => {
      checkFinished(entries)
      const applied = new Set(entries.map(({ name }) => name))
      const names = [...migrations.keys()].filter((name) => !applied.has(name))
      if (!names.length) return names
      await this.#history.create()
      for (const name of names) {
        await runMigration(
          this.#db,
          migrations.get(name)!,
          'up',
          nextEntry(name, entries),
          checkHeld,
        )
        report?.(`Applied ${name}`)
      }
      if (seeds && !entries.length) await this.#runSeeds(seeds, report)
      return names
    })
  }

  /** Undoes migrations, latest first, and gives their names. */
  async rollback({ steps, force, report }: RollbackOptions = {}): Promise<string[]> {
    if (steps !== undefined && steps !== 'all' && !(Number.isInteger(steps) && steps > 0)) {
      throw usageError(
        `steps must be a whole number from 1, or "all", but is ${JSON.stringify(steps)}.`,
      )
    }
    if (this.#app.environment === 'production' && !force) {
      const message =
        'a rollback can drop data, and NODE_ENV is production or not set. Pass --force to go on.'
      throw new MyelinError('E_CONFIRMATION', message)
    }
    const migrations = await this.#migrations()
    return this.#locked(report, async (entries, checkHeld) => {
      checkFinished(entries)
      const latest = entries.toReversed()
      const count = steps ?? latest.filter(({ batch }) => batch === latest[0].batch).length
      const chosen = count === 'all' ? latest : latest.slice(0, count)
      for (const { name } of chosen) {
        if (migrations.get(name)?.down) continue
        const lack = migrations.has(name) ? 'down()' : `file in ${this.#settings.path}`
        throw new MyelinError(
          'E_MIGRATION_IRREVERSIBLE',
          `${name} has no ${lack}. Nothing was rolled back.`,
        )
      }
      for (const entry of chosen) {
        await runMigration(this.#db, migrations.get(entry.name)!, 'down', entry, checkHeld)
        report?.(`Rolled back ${entry.name}`)
      }
      return chosen.map(({ name }) => name)
    })
  }

  /** Every migration that has a file or a record, in name order. Takes no lock and writes nothing. */
  async status(): Promise<MigrationStatus[]> {
    const migrations = await this.#migrations()
    const entries = new Map((await this.#history.read()).map((entry) => [entry.name, entry]))
    return [...new Set([...migrations.keys(), ...entries.keys()])].sort().map((name) => {
      const entry = entries.get(name)
      if (!entry) return { name, state: 'pending' }
      const finished = migrations.has(name) ? 'applied' : 'missing'
      const { batch, changedAt } = entry
      return { name, state: entry.state === 'applied' ? finished : 'unfinished', batch, changedAt }
    })
  }

  /** The names of the migrations that are not wholly applied. */
  async pending(): Promise<string[]> {
    const all = await this.status()
    return all
      .filter(({ state }) => state === 'pending' || state === 'unfinished')
      .map(({ name }) => name)
  }

  /** Records a migration as applied or pending, without running it. */
  async resolve(name: string, state: 'applied' | 'pending'): Promise<void> {
    if (state !== 'applied' && state !== 'pending') {
      throw usageError(`a migration is resolved as "applied" or "pending", not as "${state}".`)
    }
    const migrations = await this.#migrations()
    await this.#locked(undefined, async (entries) => {
      checkKnown('migration', name, [...migrations.keys(), ...entries.map((entry) => entry.name)])
      const entry = entries.find((candidate) => candidate.name === name)
      await this.#history.create()
      if (state === 'pending') await this.#history.remove(name)
      else if (!entry) await this.#history.add(nextEntry(name, entries))
      else
        await this.#history.update({ ...entry, state, changedAt: new Date(), progress: undefined })
    })
  }

  /** Runs seeds in name order and in one transaction, and gives their names. */
  async seed({ names, report }: SeedOptions = {}): Promise<string[]> {
    const all = await loadSeeds(this.#app, this.#settings.seeds_path)
    for (const name of names ?? []) checkKnown('seed', name, [...all.keys()])
    const seeds = new Map([...all].filter(([name]) => names?.includes(name) ?? true))
    await this.#runSeeds(seeds, report)
    return [...seeds.keys()]
  }

  async #runSeeds(seeds: Map<string, Seed>, report: Reporting['report']): Promise<void> {
    await this.#db.transaction(async () => {
      for (const [name, seed] of seeds) {
        try {
          await seed(this.#app)
        } catch (cause) {
          const outcome = 'All seeds were rolled back. Correct it, and run: myelin db:seed'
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

  #migrations() {
    return loadMigrations(this.#app, this.#settings.path)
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

function nextEntry(name: string, earlier: Entry[]): Entry {
  return { name, batch: (earlier.at(-1)?.batch ?? 0) + 1, state: 'applied', changedAt: new Date() }
}

function checkKnown(kind: string, name: string, known: string[]): void {
  if (!known.includes(name))
    throw usageError(`there is no ${kind} "${name}".${suggest(name, known)}`)
}

function usageError(message: string): MyelinError {
  return new MyelinError('E_MIGRATION_USAGE', message)
}
