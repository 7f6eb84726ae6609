import { type ColumnDefinition, type Database, Ddl } from '../../../orm/index.js'
import type { InspectedColumn } from '../../inspect/index.js'
import { stringsOf, tokensOf } from '../../inspect/tokens.js'
import { type Apply, textRows } from '../alterer.js'
import { refusal } from '../options.js'

const TYPE = `SELECT typtype::text, typname,
    (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = pg_type.oid)::text
  FROM pg_type WHERE oid = to_regtype($1)`
/** A column that a table inherits changes with its parent's. */
const USERS = `SELECT attrelid::regclass::text, quote_ident(attname), format_type(atttypid, -1), pg_get_expr(adbin, adrelid)
  FROM pg_type JOIN pg_attribute ON atttypid IN (pg_type.oid, typarray)
  JOIN pg_class ON pg_class.oid = attrelid AND relkind IN ('r', 'p')
  LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  WHERE pg_type.oid = to_regtype($1) AND attinhcount = 0`
const UNUSED = `SELECT 1 FROM pg_type WHERE oid = to_regtype($1) AND NOT EXISTS (SELECT FROM pg_depend
  WHERE refclassid = 'pg_type'::regclass AND refobjid IN (pg_type.oid, typarray) AND deptype = 'n')`
const VIEWS = `SELECT DISTINCT ev_class::regclass::text FROM pg_type
  JOIN pg_attribute ON atttypid IN (pg_type.oid, typarray)
  JOIN pg_depend ON classid = 'pg_rewrite'::regclass AND (
    refclassid = 'pg_class'::regclass AND refobjid = attrelid AND refobjsubid = attnum
    OR refclassid = 'pg_type'::regclass AND refobjid = atttypid)
  JOIN pg_rewrite ON pg_rewrite.oid = objid AND rulename = '_RETURN'
  WHERE pg_type.oid = to_regtype($1) ORDER BY 1`
const FORMER = 'myelin_former_enum'

/** Keeps PostgreSQL's enum types in step with the columns that use them. */
export class EnumTypes {
  constructor(
    private readonly db: Database,
    private readonly apply: Apply,
  ) {}

  /** Makes the type of a new column. One that other columns use must have its values already. */
  async provide(table: string, column: ColumnDefinition): Promise<void> {
    if (!this.#hasType(column)) return
    const labels = await this.#labelsOf(table, column)
    if (!labels) {
      const statements = Ddl.createEnumTypeSql(this.db.dialect, column)
      for (const sql of await Ddl.withoutExistingSchemas(this.db, statements)) await this.apply(sql)
      return
    }
    const values = column.values!
    if (labels.length === values.length && labels.every((label) => values.includes(label))) return
    const [user] = await textRows(this.db, USERS, this.#name(column))
    if (!user) return this.#replace(table, column)
    throw refusal(
      table,
      `"${column.name}" has other values than the enum type "${column.nativeEnum}", which ${user[0]}.${user[1]} uses. ` +
        'Change that column first, or name another type with nativeEnum.',
    )
  }

  /** Gives the type that a column has the column's new values. `fill` is an SQL literal. */
  async change(table: string, column: InspectedColumn, fill?: string): Promise<void> {
    const labels = (await this.#labelsOf(table, column))!
    const values = column.values!
    const gained = values.filter((value) => !labels.includes(value))
    // A value that is added cannot be used before the transaction commits.
    const constants = [fill, column.nativeDefault].flatMap((sql) => stringsOf(tokensOf(sql ?? '')))
    const isNeededNow = [column.default, constants]
      .flat()
      .some((value) => gained.includes(value as string))
    if (isNeededNow || labels.some((label) => !values.includes(label)))
      return this.#replace(table, column)
    const literal = (value: string) =>
      Ddl.enumValuesSql(this.db.dialect, { ...column, values: [value] })
    for (const value of gained) {
      const next = values.slice(values.indexOf(value)).find((later) => labels.includes(later))
      const place = next === undefined ? '' : ` BEFORE ${literal(next)}`
      await this.apply(`ALTER TYPE ${this.#name(column)} ADD VALUE ${literal(value)}${place}`)
    }
  }

  /** Drops the types that Myelin named for these columns, unless something still uses them. */
  async release(columns: ColumnDefinition[]): Promise<void> {
    for (const column of columns) {
      if (!this.#hasType(column) || !String(column.nativeEnum).endsWith('__enum')) continue
      if ((await textRows(this.db, UNUSED, this.#name(column))).length)
        await this.apply(`DROP TYPE ${this.#name(column)}`)
    }
  }

  /** PostgreSQL takes no value out of a type, so every column moves to a new one of that name. */
  async #replace(owner: string, column: ColumnDefinition): Promise<void> {
    const name = this.#name(column)
    const views = (await textRows(this.db, VIEWS, name)).flat()
    if (views.length)
      throw refusal(
        owner,
        `the enum type "${column.nativeEnum}" of "${column.name}" must be made anew for these values, ` +
          `but views depend on it: ${views.join(', ')}. Drop them before this step, and create them anew after.`,
      )
    const users = await textRows(this.db, USERS, name)
    const [[schema]] = await textRows(
      this.db,
      'SELECT typnamespace::regnamespace::text FROM pg_type WHERE oid = to_regtype($1)',
      name,
    )
    const [[, bareName]] = await textRows(this.db, TYPE, name)
    await this.apply(`ALTER TYPE ${name} RENAME TO ${FORMER}`)
    const values = Ddl.enumValuesSql(this.db.dialect, column)
    await this.apply(`CREATE TYPE ${schema}.${this.db.dialect.quote(bareName)} AS ENUM (${values})`)
    for (const [table, user, type, fallback] of users) {
      const alter = (sql: string) => this.apply(`ALTER TABLE ${table} ALTER COLUMN ${user} ${sql}`)
      if (fallback) await alter('DROP DEFAULT')
      await alter(`TYPE ${type} USING ${user}::text::${type}`)
      if (fallback) await alter(`SET DEFAULT ${fallback}`)
    }
    await this.apply(`DROP TYPE ${schema}.${FORMER}`)
  }

  async #labelsOf(table: string, column: ColumnDefinition): Promise<string[] | undefined> {
    const [found] = await textRows(this.db, TYPE, this.#name(column))
    if (!found) return undefined
    const [kind, , labels] = found
    if (kind === 'e') return JSON.parse(labels ?? '[]')
    throw refusal(
      table,
      `"${column.name}" names the type "${column.nativeEnum}", which is no enum.`,
    )
  }

  #hasType({ nativeEnum }: ColumnDefinition): boolean {
    return this.db.dialect.name === 'postgres' && typeof nativeEnum === 'string'
  }

  #name({ nativeEnum }: ColumnDefinition): string {
    return this.db.dialect.quoteTable(nativeEnum as string)
  }
}
