import {
  type ColumnDefinition,
  type Database,
  Ddl,
  type ForeignKeyDefinition,
} from '../../../orm/index.js'
import type { CheckDefinition, IndexDefinition } from '../../../orm/index.js'
import {
  type InspectedColumn,
  type InspectedTable,
  type Reference,
  familyOf,
} from '../../inspect/index.js'
import {
  type Alterer,
  type Apply,
  type ColumnChange,
  type NewColumn,
  keySql,
  newKey,
  textRows,
} from '../alterer.js'
import { changesType, stagedSql } from '../conversion.js'
import { columnSql, needsCheck, typeSql } from '../native.js'
import { refusal } from '../options.js'
import { EnumTypes } from './enum-types.js'

const TABLE = '$1::text::regclass'
const CONSTRAINTS = `SELECT conname, pg_get_constraintdef(oid), quote_literal(obj_description(oid, 'pg_constraint'))
  FROM pg_constraint WHERE conrelid = ${TABLE}`
/** What a change of type puts back to that type's default. Compression came with PostgreSQL 14. */
const TYPE_SETTINGS = `SELECT CASE WHEN attcollation <> typcollation THEN attcollation::regcollation::text END,
    CASE WHEN attstorage <> typstorage THEN attstorage::text END, to_jsonb(pg_attribute) ->> 'attcompression'
  FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid WHERE attrelid = ${TABLE} AND attname = $2`
const STORAGES: Record<string, string> = { p: 'PLAIN', m: 'MAIN', e: 'EXTERNAL', x: 'EXTENDED' }
const COMPRESSIONS: Record<string, string> = { p: 'pglz', l: 'lz4' }
/** What DROP COLUMN would take along, though it guards other columns. */
const SHARED = `WITH own AS (SELECT attrelid, attnum FROM pg_attribute WHERE attrelid = ${TABLE} AND attname = $2)
  SELECT conname::text FROM pg_constraint, own
  WHERE conrelid = attrelid AND contype = 'x' AND attnum = ANY(conkey) AND cardinality(conkey) > 1
  UNION SELECT indexrelid::regclass::text FROM pg_index, pg_depend, own
  WHERE objid = indexrelid AND refobjid = attrelid AND refobjsubid = attnum AND attnum <> ALL(indkey)`
const INDEX = `SELECT indexrelid::regclass::text FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid
  WHERE indrelid = ${TABLE} AND relname = $2`
const SEQUENCE = `SELECT pg_get_serial_sequence($1::text, $2), attidentity::text FROM pg_attribute
  WHERE attrelid = ${TABLE} AND attname = $2`

export class PostgresAlterer implements Alterer {
  readonly #enums: EnumTypes

  constructor(
    private readonly db: Database,
    private readonly apply: Apply,
  ) {
    this.#enums = new EnumTypes(db, apply)
  }

  async addColumn(table: InspectedTable, column: NewColumn, fill?: string) {
    await this.#enums.provide(table.name, column)
    const sql = columnSql(
      this.db.dialect,
      fill ? { ...column, default: undefined, nativeDefault: fill } : column,
    )
    await this.#alter(table.name, `ADD COLUMN ${sql} ${column.clauses ?? ''}`.trim())
    if (fill) await this.#setDefault(table.name, column)
    if (needsCheck(this.db.dialect, column)) await this.#addEnumCheck(table.name, column)
    await this.#setKey(table.name, newKey(table, column.name, column.primary))
  }

  async changeColumns(changes: ColumnChange[], links: Reference[]) {
    const restoring = []
    for (const { table, name } of links) {
      const [from, key] = [this.db.dialect.quoteTable(table), this.#quote(name)]
      for (const [, sql, comment] of await this.#ask(
        `${CONSTRAINTS} AND conname = $2`,
        table,
        name,
      )) {
        restoring.push(`ALTER TABLE ${from} ADD CONSTRAINT ${key} ${sql}`)
        if (comment) restoring.push(`COMMENT ON CONSTRAINT ${key} ON ${from} IS ${comment}`)
        await this.#dropConstraint(table, name)
      }
    }
    for (const change of changes) await this.#change(change)
    for (const sql of restoring) await this.apply(sql)
    await this.#enums.release(changes.map(({ before }) => before))
  }

  async renameColumn(table: InspectedTable, { name }: InspectedColumn, to: string) {
    await this.#alter(table.name, `RENAME COLUMN ${this.#quote(name)} TO ${this.#quote(to)}`)
    const [old, next] = [name, to].map((column) =>
      Ddl.constraintName(table.name, [column], 'check'),
    )
    if ((await this.#ask(`${CONSTRAINTS} AND conname = $2`, table.name, old)).length) {
      await this.#alter(table.name, `RENAME CONSTRAINT ${this.#quote(old)} TO ${this.#quote(next)}`)
    }
  }

  async dropColumn(table: InspectedTable, column: InspectedColumn) {
    const { name } = column
    const [user] = await this.#ask(SHARED, table.name, name)
    if (user) throw refusal(table.name, `"${name}" is used by "${user[0]}". Change that first.`)
    await this.#setKey(table.name, newKey(table, name))
    await this.#alter(table.name, `DROP COLUMN ${this.#quote(name)}`)
    await this.#enums.release([column])
  }

  addIndex(table: InspectedTable, index: IndexDefinition) {
    return this.apply(Ddl.createIndexSql(this.db.dialect, table, index))
  }

  async dropIndex(table: InspectedTable, name: string) {
    const owners = await this.#ask(
      `${CONSTRAINTS} AND contype = 'u' AND conname = $2`,
      table.name,
      name,
    )
    await (owners.length
      ? this.#dropConstraint(table.name, name)
      : this.apply(`DROP INDEX ${(await this.#ask(INDEX, table.name, name))[0][0]}`))
  }

  addForeignKey(table: InspectedTable, key: ForeignKeyDefinition) {
    return this.apply(Ddl.addForeignKeySql(this.db.dialect, table.name, key))
  }

  dropForeignKey(table: InspectedTable, key: ForeignKeyDefinition) {
    return this.#dropConstraint(table.name, key.name)
  }

  addCheck(table: InspectedTable, check: CheckDefinition) {
    return this.#alter(table.name, `ADD ${Ddl.checkSql(this.db.dialect, check)}`)
  }

  dropCheck(table: InspectedTable, name: string) {
    return this.#dropConstraint(table.name, name)
  }

  async #change(change: ColumnChange): Promise<void> {
    const { table, before, after } = change
    const alter = (sql: string) =>
      this.#alter(table.name, `ALTER COLUMN ${this.#quote(before.name)} ${sql}`)
    const key = newKey(table, before.name, after.primary)
    if (!after.primary) await this.#setKey(table.name, key)
    for (const name of change.staleChecks) await this.#dropConstraint(table.name, name)
    if (before.autoIncrement && !after.autoIncrement) await alter('DROP IDENTITY IF EXISTS')
    if (!before.autoIncrement || !after.autoIncrement) await alter('DROP DEFAULT')
    if (after.nativeEnum && after.nativeEnum === before.nativeEnum)
      await this.#enums.change(table.name, after, change.fill)
    else await this.#enums.provide(table.name, after)
    if (change.fill || changesType(this.db.dialect, change)) await this.#retype(change)
    if (Boolean(before.nullable) !== Boolean(after.nullable))
      await alter(`${after.nullable ? 'DROP' : 'SET'} NOT NULL`)
    if (after.default != null || after.nativeDefault) await this.#setDefault(table.name, after)
    if (after.autoIncrement && !before.autoIncrement) {
      await alter('ADD GENERATED BY DEFAULT AS IDENTITY')
      await advanceCounter(this.db, table.name, after.name)
    } else if (after.autoIncrement) {
      // The sequence of a SERIAL does not follow its column's type.
      const [[sequence, identity]] = await this.#ask(SEQUENCE, table.name, after.name)
      if (sequence && !identity)
        await this.apply(`ALTER SEQUENCE ${sequence} AS ${typeSql(this.db.dialect, after)}`)
    }
    if (change.addsCheck) await this.#addEnumCheck(table.name, after)
    if (after.primary) await this.#setKey(table.name, key)
  }

  async #retype({ table, after, fill, staged }: ColumnChange): Promise<void> {
    const { dialect } = this.db
    const [column, type] = [this.#quote(after.name), typeSql(dialect, after)]
    let value = `${column}::text`
    if (staged !== undefined) {
      // USING takes no subquery, but does take a function that has one.
      const body = `SELECT COALESCE(${stagedSql(dialect, staged, '$1')}, $1)`
      await this.db.execute(
        `CREATE FUNCTION pg_temp.myelin_convert(text) RETURNS text LANGUAGE sql AS $$${body}$$`,
      )
      value = `pg_temp.myelin_convert(${value})`
    }
    // A cast to VARCHAR(n) would cut short a value that came in after the check. Assigning it fails
    // instead.
    if (!/^(varchar|character)\b(?!.*\[)/i.test(type)) value += `::${type}`
    if (fill) value = `COALESCE(${value}, ${fill})`
    const [[collation, storage, compression]] = await this.#ask(
      TYPE_SETTINGS,
      table.name,
      after.name,
    )
    const isText = familyOf(after) === 'text' && after.type !== 'uuid'
    const collate = collation && isText && /char|text/i.test(type) ? ` COLLATE ${collation}` : ''
    await this.#alter(table.name, `ALTER COLUMN ${column} TYPE ${type}${collate} USING ${value}`)
    if (isText || after.type === 'json') {
      const set = (sql: string) => this.#alter(table.name, `ALTER COLUMN ${column} SET ${sql}`)
      if (storage) await set(`STORAGE ${STORAGES[storage]}`)
      if (compression) await set(`COMPRESSION ${COMPRESSIONS[compression]}`)
    }
    if (staged !== undefined) await this.db.execute('DROP FUNCTION pg_temp.myelin_convert(text)')
  }

  #setDefault(table: string, column: InspectedColumn): Promise<void> {
    const sql = column.nativeDefault ?? Ddl.defaultSql(this.db.dialect, column)
    return this.#alter(
      table,
      `ALTER COLUMN ${this.#quote(column.name)} ${sql ? `SET DEFAULT ${sql}` : 'DROP DEFAULT'}`,
    )
  }

  async #setKey(table: string, key: string[] | undefined): Promise<void> {
    if (!key) return
    const [old] = await this.#ask(`${CONSTRAINTS} AND contype = 'p'`, table)
    if (old) await this.#dropConstraint(table, old[0])
    if (key.length) await this.#alter(table, `ADD ${keySql(this.db, key)}`)
  }

  async #addEnumCheck(table: string, column: ColumnDefinition): Promise<void> {
    await this.#alter(table, `ADD ${Ddl.enumCheckSql(this.db.dialect, table, column)}`)
  }

  #dropConstraint(table: string, name: string): Promise<void> {
    return this.#alter(table, `DROP CONSTRAINT ${this.#quote(name)}`)
  }

  #alter(table: string, sql: string): Promise<void> {
    return this.apply(`ALTER TABLE ${this.db.dialect.quoteTable(table)} ${sql}`)
  }

  /** Runs a query of the catalogue whose first value is a table. */
  #ask(sql: string, table: string, ...values: string[]): Promise<string[][]> {
    return textRows(this.db, sql, this.db.dialect.quoteTable(table), ...values)
  }

  #quote(name: string): string {
    return this.db.dialect.quote(name)
  }
}

/** Unlike the others, PostgreSQL does not count on from an id that it was given. */
export async function advanceCounter(db: Database, table: string, column: string): Promise<void> {
  const sequence = 'pg_get_serial_sequence($1::text, $2)::regclass'
  const highest = `MAX(${db.dialect.quote(column)})`
  const sql = `SELECT setval(${sequence}, ${highest}) FROM ${db.dialect.quoteTable(table)}
    HAVING ${highest} > COALESCE(pg_sequence_last_value(${sequence}), 0)`
  await db.execute(sql, [db.dialect.quoteTable(table), column])
}
