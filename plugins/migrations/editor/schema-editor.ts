import type { CheckDefinition, ColumnDefinition, Database, DialectName } from '../../orm/index.js'
import { sameName } from '../inspect/definitions.js'
import { type InspectedTable, familyOf } from '../inspect/index.js'
import type { Alterer, Apply } from './alterer.js'
import { atomically } from './atomically.js'
import { changeColumn } from './change-column.js'
import { checkUnreferenced, checkUnused } from './dependents.js'
import { MysqlAlterer } from './mysql/index.js'
import { addedColumn, redefined } from './native.js'
import type { ColumnOptions, FillOptions, Row } from './options.js'
import { checkKnown, checkName, checkOptions, columnFrom, refusal } from './options.js'
import { PostgresAlterer, advanceCounter } from './postgres/index.js'
import { columnIn, deleteWhere, insertSql, literal, namesOf, updateSql, whereSql } from './rows.js'
import { SqliteAlterer } from './sqlite/index.js'
import { findTable } from './tables/find.js'
import { checkIndexUnused, checkKeyName, checkTarget } from './tables/keys.js'
import type {
  CompositeKeyOptions,
  ForeignKeyOptions,
  IndexOptions,
  TableOptions,
} from './tables/options.js'
import { checkFrom, foreignKeyFrom, indexFrom } from './tables/options.js'
import { createTable, dropTable, renameTable, tableFrom } from './tables/whole-table.js'

export type { ColumnOptions, FillOptions, ForeignKeyOptions, IndexOptions, TableOptions }

const ALTERERS = { sqlite: SqliteAlterer, postgres: PostgresAlterer, mysql: MysqlAlterer }

const checksIn = ({ checks = [], enumChecks = [] }: InspectedTable) => [...checks, ...enumChecks]

/** Changes tables and their rows, in the same way on every database. */
export class SchemaEditor {
  readonly dialect: DialectName
  readonly #db: Database
  readonly #alterer: Alterer
  readonly #apply: Apply
  readonly #onApplied?: (step: string) => unknown

  /** @internal */
  constructor(db: Database, onApplied?: (step: string) => unknown) {
    this.dialect = db.dialect.name
    this.#db = db
    this.#onApplied = onApplied
    this.#apply = async (sql) => {
      await db.execute(sql)
      db.clearIdentityMap()
      await onApplied?.(sql)
    }
    this.#alterer = new ALTERERS[this.dialect](db, this.#apply)
  }

  async createTable(name: string, options: TableOptions): Promise<void> {
    const table = tableFrom(name, options)
    const inserts = (options.rows ?? []).map((row) => insertSql(this.#db, table, row))
    await atomically(this.#db, async () => {
      await createTable(this.#db, this.#apply, table)
      await this.#insert(table, inserts)
    })
  }

  /** Refuses while another table has a foreign key to it. */
  dropTable(name: string): Promise<void> {
    return this.#edit(name, (found) => dropTable(this.#db, this.#apply, found))
  }

  /** Indexes and foreign keys keep their names. On PostgreSQL, it can move to another schema. */
  renameTable(from: string, to: string): Promise<void> {
    return this.#edit(from, (found) => renameTable(this.#db, this.#apply, found, to))
  }

  addColumn(
    table: string,
    name: string,
    options: ColumnOptions,
    existing: FillOptions = {},
  ): Promise<void> {
    return this.#edit(table, async (found) => {
      checkName(table, name)
      const plain = columnFrom(table, name, options)
      const fill = this.#fill(table, plain, existing)
      const column = addedColumn(this.#db.dialect, found, plain, existing)
      const hasSql = column.nativeDefault ?? column.generatedAs
      const hasValue = column.nullable || column.default != null || hasSql || column.autoIncrement
      if (namesOf(found).some((other) => sameName(other, name)))
        throw refusal(table, `"${name}" exists already.`)
      if (!hasValue && fill === undefined) {
        const { rows } = await this.#db.execute(
          `SELECT 1 FROM ${this.#db.dialect.quoteTable(found.name)} LIMIT 1`,
        )
        if (rows.length)
          throw refusal(table, `its rows need a value for "${name}". Give a default or { fill }.`)
      }
      await this.#alterer.addColumn(found, column, fill)
    })
  }

  /**
   * Takes the whole new definition, and keeps what that cannot say. Columns that refer to this one
   * take its new type.
   */
  changeColumn(
    table: string,
    name: string,
    options: ColumnOptions,
    existing: FillOptions = {},
  ): Promise<void> {
    return this.#edit(table, async (found) => {
      const plain = columnFrom(table, name, options)
      const fill = this.#fill(table, plain, existing)
      const { before, after } = redefined(
        this.#db.dialect,
        found,
        columnIn(found, name),
        plain,
        existing,
      )
      // MySQL alone needs both ends of a foreign key to be of the very same type.
      const typeHolds =
        this.dialect === 'mysql' ? before.type === after.type : familyOf(before) === familyOf(after)
      const columns = found.columns.map((column) => (column.name === name ? after : column))
      for (const key of found.foreignKeys) {
        if (key.column === name && !key.columns)
          await checkTarget(this.#db, { ...found, columns }, key, typeHolds)
      }
      await changeColumn(this.#db, this.#alterer, { table: found, before, after, fill })
    })
  }

  /** Indexes and foreign keys keep their names. */
  renameColumn(table: string, from: string, to: string): Promise<void> {
    return this.#edit(table, async (found) => {
      const column = columnIn(found, from)
      checkName(table, to)
      if (namesOf(found).includes(to)) throw refusal(table, `"${to}" exists already.`)
      await checkUnused(this.#db, found, from, 'rename')
      await this.#alterer.renameColumn(found, column, to)
    })
  }

  /** Drops its indexes and foreign keys too. */
  dropColumn(table: string, name: string): Promise<void> {
    return this.#edit(table, async (found) => {
      const column = columnIn(found, name)
      if (found.columns.length === 1)
        throw refusal(table, `"${name}" is its last column. Drop the table instead.`)
      await checkUnreferenced(this.#db, found.name, name)
      await checkUnused(this.#db, found, name, 'drop')
      await this.#alterer.dropColumn(found, column)
    })
  }

  addIndex(table: string, options: IndexOptions): Promise<void> {
    return this.#edit(table, (found) =>
      this.#alterer.addIndex(found, indexFrom(table, options, namesOf(found))),
    )
  }

  dropIndex(table: string, name: string): Promise<void> {
    return this.#edit(table, async (found) => {
      const names = found.indexes.map((index) => index.name)
      checkKnown(table, 'index', name, names)
      await checkIndexUnused(this.#db, found, name)
      await this.#alterer.dropIndex(found, name)
    })
  }

  addForeignKey(table: string, options: ForeignKeyOptions | CompositeKeyOptions): Promise<void> {
    return this.#edit(table, async (found) => {
      const key = foreignKeyFrom(table, options, namesOf(found))
      await checkKeyName(this.#db, found, key.name)
      await this.#alterer.addForeignKey(found, await checkTarget(this.#db, found, key))
    })
  }

  dropForeignKey(table: string, name: string): Promise<void> {
    return this.#edit(table, (found) => {
      const names = found.foreignKeys.map((key) => key.name)
      checkKnown(table, 'foreign key', name, names)
      return this.#alterer.dropForeignKey(found, found.foreignKeys[names.indexOf(name)])
    })
  }

  /** Fails if a row does not pass it. */
  addCheck(table: string, check: CheckDefinition): Promise<void> {
    return this.#edit(table, (found) => {
      const { name } = checkFrom(table, check)
      if (checksIn(found).some((other) => sameName(other.name, name)))
        throw refusal(table, `"${name}" exists already.`)
      return this.#alterer.addCheck(found, check)
    })
  }

  dropCheck(table: string, name: string): Promise<void> {
    return this.#edit(table, (found) => {
      const names = checksIn(found).map((check) => check.name)
      checkKnown(table, 'check', name, names)
      return this.#alterer.dropCheck(found, name)
    })
  }

  async insertRows(table: string, rows: Row[]): Promise<void> {
    const found = await findTable(this.#db, table)
    const inserts = rows.map((row) => insertSql(this.#db, found, row))
    await this.#insert(found, inserts)
  }

  /** Each entry of `where` must be equal. An empty one matches all rows. */
  async updateRows(table: string, where: Row, values: Row): Promise<void> {
    await this.#apply(updateSql(this.#db, await findTable(this.#db, table), where, values))
  }

  /** Each entry of `where` must be equal. An empty one matches all rows. */
  async deleteRows(table: string, where: Row): Promise<void> {
    const found = await findTable(this.#db, table)
    await deleteWhere(this.#db, this.#apply, found.name, whereSql(this.#db, found, where))
  }

  /** Runs one statement, with `?` for each value, and gives its rows. */
  async raw<Result = Row>(sql: string, values?: Parameters<Database['raw']>[1]): Promise<Result[]> {
    const rows = await this.#db.raw<Result>(sql, values)
    if (!/^\s*(select|show)\b/i.test(sql)) await this.#onApplied?.(sql)
    return rows
  }

  #edit(table: string, work: (found: InspectedTable) => Promise<void>): Promise<void> {
    return atomically(this.#db, async () => work(await findTable(this.#db, table)))
  }

  async #insert(table: InspectedTable, inserts: string[]): Promise<void> {
    for (const sql of inserts) await this.#apply(sql)
    const counted = table.columns.find(({ autoIncrement }) => autoIncrement)
    if (counted && inserts.length && this.dialect === 'postgres')
      await advanceCounter(this.#db, table.name, counted.name)
  }

  #fill(table: string, column: ColumnDefinition, options: FillOptions): string | undefined {
    checkOptions(table, `the last argument for "${column.name}"`, options, ['fill', 'native'])
    return options.fill == null ? undefined : literal(this.#db, table, column, options.fill)
  }
}
