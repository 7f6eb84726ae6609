import type {
  CheckDefinition,
  ColumnDefinition,
  Database,
  IndexDefinition,
  TableDefinition,
} from '../../orm/index.js'

export interface InspectedColumn extends ColumnDefinition {
  /** The database's own type, if Myelin would not have written it. `type` is then the nearest. */
  nativeType?: string
  /** The SQL of a default that is no plain value of the type. */
  nativeDefault?: string
  /** The database computes its values, by `generatedAs`. */
  generated?: boolean
  /** Its native type is a domain of PostgreSQL's, and `type` is that of the domain's base. */
  isDomain?: boolean
  /** It comes from a parent table of PostgreSQL's, and goes only with the parent's. */
  isInherited?: boolean
  /** No type of a model reads and writes its values. */
  isUnreadable?: boolean
}

export interface InspectedCheck extends CheckDefinition {
  /** The editor could not drop it and add it again as it is, as with NOT VALID. */
  hasOptions?: boolean
}

/**
 * Indexes, foreign keys and checks are sorted by name. Those that a TableDefinition cannot express
 * are left out. Conditions are in the database's own spelling.
 */
export interface InspectedTable extends TableDefinition, TableModes {
  columns: InspectedColumn[]
  /** Without those that make a column an enum. */
  checks?: InspectedCheck[]
  /** The checks that make a column an enum, but for those that Myelin wrote for one. */
  enumChecks?: InspectedCheck[]
}

/** PostgreSQL's foreign tables count as views: Myelin reads them, and cannot make them. */
export interface InspectedView extends TableDefinition {
  columns: InspectedColumn[]
  view: true
  materialized?: boolean
}

/** SQLite's. */
interface TableModes {
  strict?: boolean
  withoutRowid?: boolean
}

/**
 * A column that a foreign key holds to another table's. A key of several columns gives one for
 * each.
 */
export interface Reference {
  /** As `listTables` names it. */
  table: string
  column: string
  target: string
  /** Of the foreign key. */
  name: string
}

/** A column in the database's own words. */
export interface NativeColumn {
  name: string
  type: string
  nullable: boolean
  autoIncrement: boolean
  /** The type that its values are read as, if `type` does not tell. */
  baseType?: string
  isDomain?: boolean
  /** It comes from a parent table of PostgreSQL's, and goes only with the parent's. */
  isInherited?: boolean
  nativeEnum?: boolean | string
  generated?: boolean
  generatedAs?: string
  virtual?: boolean
  /** `literal` is its text, if it is a constant. */
  default?: { sql: string; literal?: string }
  /** What a check or a native enum holds it to. */
  values?: string[]
}

export interface NativeForeignKey {
  name: string
  columns: string[]
  table: string
  targets: string[]
  /** As in SQL: "SET NULL". */
  onDelete: string
  onUpdate: string
}

export interface NativeCheck extends InspectedCheck {
  /** The column that it holds to a list of strings. */
  listed?: string
}

export interface NativeView {
  columns: NativeColumn[]
  materialized?: boolean
}

export interface NativeTable extends TableModes {
  columns: NativeColumn[]
  primaryKey: string[]
  indexes: IndexDefinition[]
  foreignKeys: NativeForeignKey[]
  checks: NativeCheck[]
}

/** Reads one kind of database's catalogue. */
export interface Inspector {
  listTables(db: Database): Promise<string[]>
  listViews(db: Database): Promise<string[]>
  /** The name under which a table or a view is listed. */
  listedName(db: Database, name: string): Promise<string | undefined>
  readView(db: Database, name: string): Promise<NativeView | undefined>
  readTable(db: Database, name: string): Promise<NativeTable | undefined>
  referencesTo(db: Database, table: string): Promise<Reference[]>
}

/** Reads from the primary, as a replica may not have seen the last migration. */
export async function select<Row extends unknown[]>(
  db: Database,
  sql: string,
  ...values: string[]
): Promise<Row[]> {
  return (await db.execute(sql, values)).rows as Row[]
}

export async function selectReferences(
  db: Database,
  sql: string,
  parent: string,
): Promise<Reference[]> {
  const rows = await select<string[]>(db, sql, parent)
  return rows.map(([table, column, target, name]) => ({ table, column, target, name }))
}

/** Rows that share their first cell, in the order given. */
export function groups<Row extends unknown[]>(rows: Row[]): Row[][] {
  const found = new Map<unknown, Row[]>()
  for (const row of rows) found.set(row[0], [...(found.get(row[0]) ?? []), row])
  return [...found.values()]
}
