import { type Clock, MyelinError } from '../../../kernel/index.js'
import { type Database, Ddl, type TableDefinition } from '../../orm/index.js'
import { listTables } from '../inspect/index.js'
import { pluginOf } from './names.js'

/**
 * Every release must read the rows of every earlier one. A change to the columns or their meaning
 * raises this.
 */
const FORMAT = 1

const TABLE: TableDefinition = {
  name: 'myelin_migrations',
  columns: [
    { name: 'name', type: 'string', primary: true },
    { name: 'format', type: 'int' },
    { name: 'batch', type: 'int' },
    { name: 'state', type: 'string', length: 16 },
    { name: 'changed_at', type: 'string', length: 24 },
    { name: 'progress', type: 'text', nullable: true },
  ],
  primaryKey: ['name'],
  indexes: [],
  foreignKeys: [],
}

/** Plugins have a table of their own, so that a release that knows no plugins reads none of it. */
const PLUGIN_TABLE: TableDefinition = {
  ...TABLE,
  name: 'myelin_plugin_migrations',
  columns: [
    ...TABLE.columns,
    { name: 'ran_after', type: 'string', nullable: true },
    { name: 'run_order', type: 'int' },
  ],
}

const tableFor = (name: string) => (pluginOf(name) === undefined ? TABLE : PLUGIN_TABLE)

/** How far a migration got outside a transaction. */
export interface Progress {
  count: number
  /** The latest of the `count` steps. */
  steps: string[]
  /** Missing while it runs, and if its process died. */
  error?: string
}

export interface Entry {
  name: string
  batch: number
  /** `up` and `down` have begun and not ended. */
  state: 'applied' | 'up' | 'down'
  changedAt: Date
  progress?: Progress
  /** Where a plugin's migration ran in its batch. The application's run in name order. */
  place?: {
    /** The latest of the application's migrations before it in the batch. */
    ranAfter: string | null
    runOrder: number
  }
}

type Row = Pick<Entry, 'name' | 'batch' | 'state'> & {
  format: number
  changed_at: string
  progress: string | null
  ran_after?: string | null
  run_order?: number
}

/** The tables that record which migrations have run. */
export class History {
  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
    /** The name of `db`, if it is a named database. */
    readonly database?: string,
  ) {}

  /** The time to record a change with. */
  now(): Date {
    return new Date(this.clock.now())
  }

  /** In the order they ran. Creates nothing. */
  async read(): Promise<Entry[]> {
    const existing = await listTables(this.db)
    const entries: Entry[] = []
    for (const table of [TABLE, PLUGIN_TABLE].filter(({ name }) => existing.includes(name))) {
      const rows = await this.db.raw<Row>(`SELECT * FROM ${table.name}`)
      for (const row of rows) entries.push(entryOf(row, table))
    }
    return entries.sort(compareRunOrder)
  }

  /** Creates the tables that would record these migrations. Only under the lock. */
  async createFor(names: string[]): Promise<void> {
    const existing = await listTables(this.db)
    for (const table of new Set(names.map(tableFor))) {
      if (existing.includes(table.name)) continue
      if (this.db.dialect.name === 'postgres') await this.#checkSchema()
      for (const sql of Ddl.createTableSql(this.db.dialect, table)) await this.db.execute(sql)
    }
  }

  async add({ name, batch, state, changedAt, progress, place }: Entry): Promise<void> {
    const row: Row = {
      name,
      format: FORMAT,
      batch,
      state,
      changed_at: changedAt.toISOString(),
      progress: progress ? JSON.stringify(progress) : null,
      ...(place && { ran_after: place.ranAfter, run_order: place.runOrder }),
    }
    const columns = Object.keys(row)
    const placeholders = columns.map(() => '?').join(', ')
    await this.db.raw(
      `INSERT INTO ${tableFor(name).name} (${columns.join(', ')}) VALUES (${placeholders})`,
      Object.values(row),
    )
  }

  async update({ name, state, changedAt, progress }: Entry): Promise<void> {
    const values = [
      state,
      changedAt.toISOString(),
      progress ? JSON.stringify(progress) : null,
      name,
    ]
    await this.db.raw(
      `UPDATE ${tableFor(name).name} SET state = ?, changed_at = ?, progress = ? WHERE name = ?`,
      values,
    )
  }

  async remove(name: string): Promise<void> {
    await this.db.raw(`DELETE FROM ${tableFor(name).name} WHERE name = ?`, [name])
  }

  async #checkSchema(): Promise<void> {
    const sql = "SELECT current_schema() AS name, current_setting('search_path') AS path"
    const [{ name, path }] = await this.db.raw<{ name: string | null; path: string }>(sql)
    if (name !== null) return
    const message = `no schema of the search path (${path}) exists. Make one with CREATE SCHEMA, and migrate again.`
    throw new MyelinError('E_MIGRATION_USAGE', message)
  }
}

/** The entry for a migration that runs after `earlier`, the entries of its batch so far. */
export function newEntry(name: string, batch: number, earlier: Entry[], changedAt: Date): Entry {
  const entry: Entry = { name, batch, state: 'applied', changedAt }
  if (pluginOf(name) === undefined) return entry
  const ranAfter = earlier.findLast(({ place }) => !place)?.name ?? null
  return { ...entry, place: { ranAfter, runOrder: earlier.length + 1 } }
}

function compareRunOrder(a: Entry, b: Entry): number {
  if (a.batch !== b.batch) return a.batch - b.batch
  const [first, second] = [a, b].map(({ name, place }) => (place ? (place.ranAfter ?? '') : name))
  if (first !== second) return first < second ? -1 : 1
  return (a.place?.runOrder ?? 0) - (b.place?.runOrder ?? 0)
}

function entryOf(row: Row, table: TableDefinition): Entry {
  const { name, format, batch, state, changed_at: changedAt, progress } = row
  if (format > FORMAT) {
    const message = `${table.name} is in format ${format}, and this release reads up to ${FORMAT}. Upgrade Myelin.`
    throw new MyelinError('E_MIGRATION_FORMAT', message)
  }
  if (format !== FORMAT || !['applied', 'up', 'down'].includes(state)) {
    const message = `the row "${name}" of ${table.name} is not one that Myelin wrote. Correct or delete it.`
    throw new MyelinError('E_MIGRATION_FORMAT', message)
  }
  return {
    name,
    batch,
    state,
    changedAt: new Date(changedAt),
    progress: progress ? JSON.parse(progress) : undefined,
    ...(table === PLUGIN_TABLE && {
      place: { ranAfter: row.ran_after!, runOrder: row.run_order! },
    }),
  }
}
