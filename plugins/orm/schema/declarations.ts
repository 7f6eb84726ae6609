import type { ColumnSchema } from './column.js'
import type { RelationDeclaration } from './relation.js'

/** A model's class, to the layers that know no instances. */
export type DeclaredClass = abstract new (...args: never[]) => object

export interface IndexOptions {
  columns: string[]
  unique?: boolean
  name?: string
  /** SQL that limits the index to some rows, such as `deleted_at IS NULL`. */
  where?: string
}

export interface TableOptions {
  /**
   * The key's property or column, or a list of them. By default it is an auto-increment `id`. An
   * empty list is for a table with no key.
   */
  primaryKey?: string | readonly string[]
  /** Keeps the columns `createdAt` and `updatedAt`. */
  timestamps?: boolean
  /** Keeps the column `deletedAt`. Deleting sets it, and queries leave such rows out. */
  softDelete?: boolean
  /** Keeps a column, `version` unless it is named, by which a write of a stale model is refused. */
  version?: boolean | string
  /** Indexes over several columns. */
  indexes?: IndexOptions[]
  /** SQL that every row must satisfy. */
  checks?: { name: string; sql: string }[]
  /** It is a view: models only read it, and migrations leave it alone. */
  view?: boolean
  /** The table's earlier name, so that a migration keeps its rows. */
  renamedFrom?: string
  /** Columns, as the table names them, that migrations leave alone whether declared or not. */
  exclude?: readonly string[]
  /** The name of another database that holds the table. */
  database?: string
  /** Makes it a super-type: the column that holds which sub-type a row is. */
  discriminator?: string
  /**
   * What the discriminator holds for this class. By default it is the name of its table, or of the
   * class if that shares its parent's table. Only a super-type can have null.
   */
  discriminatorValue?: string | null
}

export interface ScopeDeclaration {
  /** Of the static method. */
  name: string
  /** Gives the data of a query that has only conditions. */
  conditionsFor(schema: object): object
}

/** What the decorators of one class said. */
export interface Declarations {
  table?: TableOptions & { name: string }
  columns: Omit<ColumnSchema, 'table'>[]
  relations: RelationDeclaration[]
  scopes: ScopeDeclaration[]
  subtypes: DeclaredClass[]
}

/** Marks EnumModel, which the schema cannot import. */
export const ENUM = Symbol('enum')

const declarations = new WeakMap<object, Declarations>()

export function declarationsOf(type: object): Declarations {
  let own = declarations.get(type)
  if (!own) declarations.set(type, (own = { columns: [], relations: [], scopes: [], subtypes: [] }))
  return own
}

/**
 * The nearest base class that has a table, and the declarations since: those of plain base classes
 * count as its own.
 */
export function inherited(type: object): { parent?: DeclaredClass; own: Declarations[] } {
  const own = [declarationsOf(type)]
  for (let base = Object.getPrototypeOf(type); base; base = Object.getPrototypeOf(base)) {
    if (declarations.get(base)?.table) return { parent: base, own }
    if (declarations.has(base)) own.unshift(declarationsOf(base))
  }
  return { own }
}

const hiddenNames = new Map<string, Set<string>>()

/** The names, in lower case, of the columns that any model of this table hides. */
export function hiddenNamesOf(table: string): ReadonlySet<string> | undefined {
  return hiddenNames.get(table.toLowerCase())
}

export function noteHiddenColumns(type: object, table: string): void {
  const hidden = inherited(type).own.flatMap(({ columns }) =>
    columns.filter((column) => column.hidden),
  )
  const names = [...(hiddenNamesOf(table) ?? []), ...hidden.map(({ name }) => name.toLowerCase())]
  if (names.length > 0) hiddenNames.set(table.toLowerCase(), new Set(names))
}

const rowHiders = new Map<string, DeclaredClass[]>()

/** The models of this table that have soft deletes or default scopes, the latest first. */
export function rowHidersOf(table: string): readonly DeclaredClass[] {
  return rowHiders.get(table) ?? []
}

export function noteHiddenRows(type: DeclaredClass, table: string): void {
  const hides =
    declarationsOf(type).table?.softDelete ||
    inherited(type).own.some(({ scopes }) => scopes.length > 0)
  const { parent } = inherited(type)
  const inherits = parent && rowHidersOf(declarationsOf(parent).table!.name).includes(parent)
  if (hides || inherits) rowHiders.set(table, [type, ...rowHidersOf(table)])
}

/** Whether a value is a model class with a table. */
export function isDeclaredClass(value: unknown): value is DeclaredClass {
  return typeof value === 'function' && declarations.get(value)?.table !== undefined
}
