import { MyelinError } from '../../../kernel/index.js'
import { type Database, Ddl, type TableDefinition } from '../../orm/index.js'
import { listTables } from '../inspect/index.js'

/** Every release must read the rows of every earlier one. A change to the columns or their meaning raises this. */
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
}

type Row = Pick<Entry, 'name' | 'batch' | 'state'> & {
  format: number
  changed_at: string
  progress: string | null
}

/** The table that records which migrations have run. */
export class History {
  constructor(private readonly db: Database) {}

  /** In the order they ran. Creates nothing. */
  async read(): Promise<Entry[]> {
    if (!(await this.#exists())) return []
    const rows = await this.db.raw<Row>(`SELECT * FROM ${TABLE.name}`)
    return rows.map(entryOf).sort((a, b) => a.batch - b.batch || (a.name < b.name ? -1 : 1))
  }

  /** Only under the lock. */
  async create(): Promise<void> {
    if (await this.#exists()) return
    if (this.db.dialect.name === 'postgres') await this.#checkSchema()
    for (const sql of Ddl.createTableSql(this.db.dialect, TABLE)) await this.db.execute(sql)
  }

  async add({ name, batch, state, changedAt, progress }: Entry): Promise<void> {
    await this.db.raw(
      `INSERT INTO ${TABLE.name} (name, format, batch, state, changed_at, progress) VALUES (?, ?, ?, ?, ?, ?)`,
      [
        name,
        FORMAT,
        batch,
        state,
        changedAt.toISOString(),
        progress ? JSON.stringify(progress) : null,
      ],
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
      `UPDATE ${TABLE.name} SET state = ?, changed_at = ?, progress = ? WHERE name = ?`,
      values,
    )
  }

  async remove(name: string): Promise<void> {
    await this.db.raw(`DELETE FROM ${TABLE.name} WHERE name = ?`, [name])
  }

  async #checkSchema(): Promise<void> {
    const sql = "SELECT current_schema() AS name, current_setting('search_path') AS path"
    const [{ name, path }] = await this.db.raw<{ name: string | null; path: string }>(sql)
    if (name !== null) return
    const message = `no schema of the search path (${path}) exists. Make one with CREATE SCHEMA, and migrate again.`
    throw new MyelinError('E_MIGRATION_USAGE', message)
  }

  async #exists(): Promise<boolean> {
    return (await listTables(this.db)).includes(TABLE.name)
  }
}

function entryOf({ name, format, batch, state, changed_at: changedAt, progress }: Row): Entry {
  if (format > FORMAT) {
    const message = `${TABLE.name} is in format ${format}, and this release reads up to ${FORMAT}. Upgrade Myelin.`
    throw new MyelinError('E_MIGRATION_FORMAT', message)
  }
  if (format !== FORMAT || !['applied', 'up', 'down'].includes(state)) {
    const message = `the row "${name}" of ${TABLE.name} is not one that Myelin wrote. Correct or delete it.`
    throw new MyelinError('E_MIGRATION_FORMAT', message)
  }
  return {
    name,
    batch,
    state,
    changedAt: new Date(changedAt),
    progress: progress ? JSON.parse(progress) : undefined,
  }
}
