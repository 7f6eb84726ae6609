import { MyelinError, suggest } from '../../../kernel/index.js'
import { type ColumnDefinition, type Database, Ddl, type DialectName } from '../../orm/index.js'
import type { ForeignKeyDefinition } from '../../orm/index.js'
import { sameName } from '../inspect/definitions.js'
import {
  type InspectedTable,
  familyOf,
  inspectTable,
  listTables,
  referencesTo,
} from '../inspect/index.js'
import type { Alterer, Apply } from './alterer.js'
import { atomically } from './atomically.js'
import { changeColumn } from './change-column.js'
import {
  checkKeyName,
  checkTarget,
  checkUnreferenced,
  checkUnused,
  isUnique,
} from './dependents.js'
import { MysqlAlterer } from './mysql/index.js'
import { addedColumn, redefined } from './native.js'
import type {
  ColumnOptions,
  FillOptions,
  ForeignKeyOptions,
  IndexOptions,
  Row,
  TableOptions,
} from './options.js'
import {
  checkKnown,
  checkName,
  checkOptions,
  columnFrom,
  foreignKeyFrom,
  indexFrom,
  refusal,
} from './options.js'
import { PostgresAlterer, advanceCounter } from './postgres.js'
import { columnIn, deleteWhere, insertSql, literal, namesOf, updateSql, whereSql } from './rows.js'
import { SqliteAlterer } from './sqlite/index.js'

export type { ColumnOptions, FillOptions, ForeignKeyOptions, IndexOptions, TableOptions }

const ALTERERS = { sqlite: SqliteAlterer, postgres: PostgresAlterer, mysql: MysqlAlterer }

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
    checkName(name, name)
    checkOptions(name, 'createTable()', options, ['columns', 'indexes', 'foreignKeys', 'rows'])
    const columns = Object.entries(options.columns ?? {}).map(([column, given]) =>
      columnFrom(name, column, given),
    )
    if (!columns.length) throw refusal(name, 'it needs at least one column.')
    const names = columns.map((column) => column.name)
    const table = {
      name,
      columns,
      primaryKey: columns.filter(({ primary }) => primary).map((column) => column.name),
      indexes: (options.indexes ?? []).map((index) => indexFrom(name, index, names)),
      foreignKeys: (options.foreignKeys ?? []).map((key) => foreignKeyFrom(name, key, names)),
    }
    if (table.primaryKey.length > 1 && columns.some(({ autoIncrement }) => autoIncrement)) {
      throw refusal(name, 'an autoIncrement column must be the whole primary key.')
    }
    const inserts = (options.rows ?? []).map((row) => insertSql(this.#db, table, row))
    await atomically(this.#db, async () => {
      await this.#checkFree(name)
      for (const key of table.foreignKeys)
        await this.#checkTarget(table, columnIn(table, key.column), key)
      for (const sql of Ddl.createTableSql(this.#db.dialect, table)) await this.#apply(sql)
      await this.#insert(table, inserts)
    })
  }

  /** Refuses while another table has a foreign key to it. */
  dropTable(name: string): Promise<void> {
    return this.#edit(name, async () => {
      const link = (await referencesTo(this.#db, name)).find(({ table }) => table !== name)
      if (link)
        throw refusal(
          name,
          `"${link.table}.${link.column}" refers to it. Drop that foreign key first.`,
        )
      await this.#apply(`DROP TABLE ${this.#db.dialect.quote(name)}`)
    })
  }

  /** Indexes and foreign keys keep their names. */
  renameTable(from: string, to: string): Promise<void> {
    return this.#edit(from, async () => {
      checkName(from, to)
      await this.#checkFree(to)
      await this.#apply(
        `ALTER TABLE ${this.#db.dialect.quote(from)} RENAME TO ${this.#db.dialect.quote(to)}`,
      )
    })
  }

  addColumn(
    table: string,
    name: string,
    options: ColumnOptions,
    existing: FillOptions = {},
  ): Promise<void> {
    return this.#edit(table, async (found) => {
      const plain = columnFrom(table, name, options)
      const fill = this.#fill(table, plain, existing)
      const column = addedColumn(this.#db.dialect, found, plain, existing)
      const hasValue =
        column.nullable || column.default != null || column.nativeDefault || column.autoIncrement
      if (namesOf(found).some((other) => sameName(other, name)))
        throw refusal(table, `"${name}" exists already.`)
      if (!hasValue && fill === undefined) {
        const { rows } = await this.#db.execute(
          `SELECT 1 FROM ${this.#db.dialect.quote(table)} LIMIT 1`,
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
      for (const key of found.foreignKeys) {
        if (key.column === name) await this.#checkTarget(found, after, key, typeHolds)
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
      await checkUnreferenced(this.#db, table, name)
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
      const { unique, columns } = found.indexes[names.indexOf(name)]
      const rest = { ...found, indexes: found.indexes.filter((index) => index.name !== name) }
      if (unique && columns.length === 1 && !isUnique(rest, columns[0]))
        await checkUnreferenced(this.#db, table, columns[0])
      await this.#alterer.dropIndex(found, name)
    })
  }

  addForeignKey(table: string, options: ForeignKeyOptions): Promise<void> {
    return this.#edit(table, async (found) => {
      const key = foreignKeyFrom(table, options, namesOf(found))
      await checkKeyName(this.#db, found, key.name)
      await this.#checkTarget(found, columnIn(found, key.column), key)
      await this.#alterer.addForeignKey(found, key)
    })
  }

  dropForeignKey(table: string, name: string): Promise<void> {
    return this.#edit(table, (found) => {
      const names = found.foreignKeys.map((key) => key.name)
      checkKnown(table, 'foreign key', name, names)
      return this.#alterer.dropForeignKey(found, found.foreignKeys[names.indexOf(name)])
    })
  }

  async insertRows(table: string, rows: Row[]): Promise<void> {
    const found = await this.#table(table)
    const inserts = rows.map((row) => insertSql(this.#db, found, row))
    await this.#insert(found, inserts)
  }

  /** Each entry of `where` must be equal. An empty one matches all rows. */
  async updateRows(table: string, where: Row, values: Row): Promise<void> {
    await this.#apply(updateSql(this.#db, await this.#table(table), where, values))
  }

  /** Each entry of `where` must be equal. An empty one matches all rows. */
  async deleteRows(table: string, where: Row): Promise<void> {
    await deleteWhere(
      this.#db,
      this.#apply,
      table,
      whereSql(this.#db, await this.#table(table), where),
    )
  }

  /** Runs one statement, with `?` for each value, and gives its rows. */
  async raw<Result = Row>(sql: string, values?: Parameters<Database['raw']>[1]): Promise<Result[]> {
    const rows = await this.#db.raw<Result>(sql, values)
    if (!/^\s*(select|show)\b/i.test(sql)) await this.#onApplied?.(sql)
    return rows
  }

  #edit(table: string, work: (found: InspectedTable) => Promise<void>): Promise<void> {
    return atomically(this.#db, async () => work(await this.#table(table)))
  }

  async #table(name: string): Promise<InspectedTable> {
    const names = await listTables(this.#db)
    if (names.includes(name)) return (await inspectTable(this.#db, name))!
    throw new MyelinError(
      'E_SCHEMA_CHANGE',
      `There is no table "${name}".${suggest(String(name), names)}`,
    )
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

  async #checkFree(name: string): Promise<void> {
    if ((await listTables(this.#db)).includes(name)) throw refusal(name, 'it exists already.')
  }

  async #checkTarget(
    table: InspectedTable,
    column: ColumnDefinition,
    key: ForeignKeyDefinition,
    typeHolds = false,
  ) {
    const parent =
      key.references.table === table.name ? table : await this.#table(key.references.table)
    checkTarget(table, column, key, parent, typeHolds)
  }
}
