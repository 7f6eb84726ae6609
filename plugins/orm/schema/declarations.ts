import type { ModelClass } from '../model/model-types.js'
import type { ColumnSchema } from './column.js'
import type { RelationDeclaration } from './relation.js'

export interface IndexOptions {
  columns: string[]
  unique?: boolean
  name?: string
}

export interface TableOptions {
  /** The key's property or column. By default it is an auto-increment `id`. */
  primaryKey?: string
  /** Keeps the columns `createdAt` and `updatedAt`. */
  timestamps?: boolean
  /** Indexes over several columns. */
  indexes?: IndexOptions[]
  /** Makes it a super-type: the column that holds which sub-type a row is. */
  discriminator?: string
  /** What the discriminator holds for this class: its table's name by default. */
  discriminatorValue?: string
}

/** What the decorators of one class said. */
export interface Declarations {
  table?: TableOptions & { name: string }
  columns: Omit<ColumnSchema, 'table'>[]
  relations: RelationDeclaration[]
  subtypes: ModelClass[]
}

/** Marks EnumModel, which the schema cannot import. */
export const ENUM = Symbol('enum')

const declarations = new WeakMap<object, Declarations>()

export function declarationsOf(type: object): Declarations {
  let own = declarations.get(type)
  if (!own) declarations.set(type, (own = { columns: [], relations: [], subtypes: [] }))
  return own
}

/**
 * The nearest base class that has a table, and the declarations since: those of plain base classes
 * count as its own.
 */
export function inherited(type: object): { parent?: ModelClass; own: Declarations[] } {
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

/** Whether a value is a model class with a table. */
export function isModelClass(value: unknown): value is ModelClass {
  return typeof value === 'function' && declarations.get(value)?.table !== undefined
}
