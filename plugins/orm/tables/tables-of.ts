import { MyelinError } from '../../../kernel/index.js'
import type { ModelClass } from '../model/model-types.js'
import { crossesDatabases } from '../schema/across-databases.js'
import type { ColumnDefinition, ColumnSchema } from '../schema/column.js'
import type { Key } from '../schema/key.js'
import { type ModelSchema, schemaOf } from '../schema/model-schema.js'
import type { RelationSchema } from '../schema/relation.js'
import { checkDescription } from './check-table.js'
import { columnsOf, keyEnds } from './foreign-keys.js'
import { foreignKeyName, indexName } from './names.js'
import { shareSigns } from './signs.js'
import type { ForeignKeyDefinition, IndexDefinition, TableDefinition } from './table-definition.js'

const SHAPE = ['length', 'precision', 'scale', 'values', 'nativeEnum', 'unsigned', 'array'] as const
const ROLE = [
  'nullable',
  'default',
  'defaultSql',
  'generatedAs',
  'virtual',
  'primary',
  'autoIncrement',
  'renamedFrom',
] as const

/**
 * The tables of these models, and of all that they cannot do without: parents, sub-types, pivots
 * and what they refer to.
 */
export function tablesOf(models: readonly ModelClass[]): TableDefinition[] {
  const schemas = withDependencies(models)
  const tables = new Map<string, TableDefinition>()
  for (const schema of schemas) addModel(tables, schema)

  const relations = schemas
    .flatMap((schema) => [...schema.relations.values()])
    .filter((relation) => relation.kind === 'belongsTo' || !crossesDatabases(relation))
  for (const relation of relations) {
    if (crossesDatabases(relation)) continue
    if (relation.kind === 'belongsTo') addBelongsTo(tables, relation)
    const { pivot } = relation
    if (!pivot || tables.has(pivot.table)) continue
    const ends = relations.filter((other) => other.pivot?.table === pivot.table)
    const hasKeys = ends.every(({ constraint }) => constraint !== false)
    tables.set(pivot.table, pivotOf(tables, relation, hasKeys))
  }
  addRelationIndexes(tables, relations)
  shareSigns(tables)
  tables.forEach(checkDescription)
  return [...tables.values()]
}

/**
 * The tables that a model itself declares: its own, unless that is its parent's, and its pivots.
 */
export function tableNamesOf(model: ModelClass): string[] {
  const { table, parent, relations } = schemaOf(model)
  const pivots = [...relations.values()]
    .filter(({ name }) => !parent?.relations.has(name))
    .flatMap(({ pivot }) => (pivot && !pivot.schema ? pivot.table : []))
  return parent?.table === table ? pivots : [table, ...pivots]
}

/** The name of the database that holds a model's tables, unless that is the main one. */
export function databaseNameOf(model: ModelClass): string | undefined {
  return schemaOf(model).database
}

function withDependencies(models: readonly ModelClass[]): ModelSchema[] {
  const found = new Set(models.map((model) => schemaOf(model)))
  for (const schema of found) {
    for (const relative of [...schema.lineage, ...schema.subtypes]) found.add(relative)
    const relations = [...schema.relations.values()].filter((one) => !crossesDatabases(one))
    for (const { kind, pivot, target } of relations)
      if (kind === 'belongsTo' || pivot) found.add(target)
    for (const { pivot } of relations) if (pivot?.schema) found.add(pivot.schema)
  }
  return [...found]
}

function pick(column: ColumnSchema, keys: readonly (keyof ColumnDefinition)[]): ColumnDefinition {
  const given = keys.filter((key) => column[key] !== undefined).map((key) => [key, column[key]])
  return { name: column.name, type: column.type, ...Object.fromEntries(given) }
}

/** Models that share a table each add their columns to it. */
function addModel(tables: Map<string, TableDefinition>, schema: ModelSchema): void {
  const { table: name, key, parent, cases, ownColumns } = schema
  const table = tables.get(name) ?? {
    name,
    columns: [],
    primaryKey: namesOf(key),
    indexes: [],
    foreignKeys: [],
  }
  tables.set(name, table)
  const { view, renamedFrom, exclude, checks = [] } = schema.options
  if (view) table.view = true
  if (renamedFrom) table.renamedFrom = renamedFrom
  if (exclude) table.exclude = [...(table.exclude ?? []), ...exclude]
  const known = table.checks ?? []
  for (const check of checks) {
    if (!known.some((other) => other.name === check.name && other.sql === check.sql))
      table.checks = [...(table.checks ?? []), check]
  }
  // The rows of the other types in the table have no value for a sub-type's columns.
  const shared = schema.sharesTable && { nullable: true }
  for (const column of ownColumns) {
    if (!table.columns.some((known) => known.name === column.name))
      table.columns.push({ ...pick(column, [...SHAPE, ...ROLE]), ...shared })
    if (!(column.primary && key.length === 1) && (column.unique || column.index))
      addIndex(table, { columns: [column.name], unique: column.unique })
  }
  for (const index of schema.indexes) addIndex(table, index)
  if (parent && parent.table !== name) {
    addForeignKey(
      table,
      key,
      { table: parent.table, key, order: namesOf(key) },
      { onDelete: 'cascade' },
    )
  }
  if (cases) {
    table.rows = cases.map((model) =>
      Object.fromEntries(ownColumns.map((column) => [column.name, caseValue(model, column)])),
    )
  }
}

function caseValue(model: object, { property, cast }: ColumnSchema): unknown {
  const value: unknown = Reflect.get(model, property)
  return cast && value != null ? cast.write(value) : value
}

/**
 * A sub-type's key is in each table of its lineage. Its own is the one that has only rows of that
 * type.
 */
function tableHolding(schema: ModelSchema, key: Key): string {
  return key.every(({ primary }) => primary) ? schema.table : key[0].table
}

interface Referred {
  table: string
  key: Key
  /** Its columns as the primary key or a unique index has them, which MySQL insists on. */
  order: string[]
}

function namesOf(key: Key): string[] {
  return key.map(({ name }) => name)
}

/** Undefined if no foreign key can refer to the columns, as they are a view's or not unique. */
function referenceTo(
  tables: Map<string, TableDefinition>,
  schema: ModelSchema,
  key: Key,
): Referred | undefined {
  const table = tables.get(tableHolding(schema, key))!
  const keys = [
    table.primaryKey,
    ...table.indexes.filter(({ unique, where }) => unique && !where).map((index) => index.columns),
  ]
  const order = keys.find(
    (names) => names.length === key.length && key.every(({ name }) => names.includes(name)),
  )
  return order && !table.view ? { table: table.name, key, order } : undefined
}

function addBelongsTo(tables: Map<string, TableDefinition>, relation: RelationSchema): void {
  const { owner, ownerKey, target, targetKey, onDelete, onUpdate } = relation
  const table = tables.get(ownerKey[0].table)!
  const referred = referenceTo(tables, target, targetKey)
  if (!referred || relation.constraint === false || table.view) return
  ownerKey.forEach((column, at) => {
    const place = `${owner.name}.${relation.name}: "${column.name}"`
    const { name, type } = targetKey[at]
    if (column.type !== type) {
      const other = `"${referred.table}.${name}" of type ${type}`
      throw new MyelinError(
        'E_TABLE',
        `${place} is of type ${column.type}, but refers to ${other}. Make them alike.`,
      )
    }
    for (const event of ['onDelete', 'onUpdate'] as const) {
      if (relation[event] === 'set null' && !column.nullable)
        throw new MyelinError('E_TABLE', `${place} must be nullable for ${event}: 'set null'.`)
    }
  })
  addForeignKey(table, ownerKey, referred, { onDelete, onUpdate })
}

function pivotOf(
  tables: Map<string, TableDefinition>,
  relation: RelationSchema,
  hasKeys: boolean,
): TableDefinition {
  const { table: name, ownerKey, targetKey } = relation.pivot!
  const sides = [
    { key: ownerKey, schema: relation.owner, referredKey: relation.ownerKey },
    { key: targetKey, schema: relation.target, referredKey: relation.targetKey },
  ]
  // Either end of the relation must give the same table.
  if (namesOf(ownerKey).join() > namesOf(targetKey).join()) sides.reverse()
  const table: TableDefinition = {
    name,
    columns: [],
    primaryKey: [],
    indexes: [],
    foreignKeys: [],
    implied: true,
  }
  for (const { key, schema, referredKey } of sides) {
    for (const column of key.filter(({ name }) => !table.primaryKey.includes(name))) {
      table.columns.push(pick(column, SHAPE))
      table.primaryKey.push(column.name)
    }
    const referred = referenceTo(tables, schema, referredKey)
    if (referred && hasKeys) addForeignKey(table, key, referred, { onDelete: 'cascade' })
  }
  return table
}

function addForeignKey(
  table: TableDefinition,
  key: Key,
  referred: Referred,
  { onDelete, onUpdate }: Pick<ForeignKeyDefinition, 'onDelete' | 'onUpdate'>,
): void {
  const columns = referred.order.map((name) => key[namesOf(referred.key).indexOf(name)].name)
  if (table.foreignKeys.some((other) => isSameSet(columnsOf(other), columns))) return
  const added = {
    ...keyEnds(columns, referred.table, referred.order),
    ...(onDelete && { onDelete }),
    ...(onUpdate && { onUpdate }),
  }
  table.foreignKeys.push({ name: foreignKeyName(table.name, added), ...added })
}

function addIndex(
  table: TableDefinition,
  given: Omit<IndexDefinition, 'name'> & { name?: string },
): void {
  const { columns, unique, where, name = indexName(table.name, given) } = given
  if (table.indexes.some((index) => index.name === name)) return
  table.indexes.push({
    name,
    columns,
    ...(unique && { unique }),
    ...(where !== undefined && { where }),
  })
}

const isSameSet = (one: string[], other: string[]) =>
  one.length === other.length && one.every((name) => other.includes(name))

/** The columns by which a relation finds rows, with their table. */
function searchedBy({ kind, ownerKey, target, targetKey, pivot }: RelationSchema): [string, Key][] {
  if (pivot) return [pivot.ownerKey, pivot.targetKey].map((key) => [pivot.table, key])
  if (kind === 'belongsTo') return [[ownerKey[0].table, ownerKey]]
  return kind === 'hasOne' || kind === 'hasMany'
    ? [[tableHolding(target, targetKey), targetKey]]
    : []
}

/** `index: false` at either end of a relation counts for both. */
function addRelationIndexes(
  tables: Map<string, TableDefinition>,
  relations: RelationSchema[],
): void {
  const declined = relations.filter(({ index }) => index === false).flatMap(searchedBy)
  function ensureIndex(table: TableDefinition | undefined, columns: string[]): void {
    if (!table || table.view) return
    if (declined.some(([name, key]) => name === table.name && isSameSet(namesOf(key), columns)))
      return
    const whole = table.indexes.filter(({ where }) => !where).map((index) => index.columns)
    const covers = (names: string[]) => isSameSet(names.slice(0, columns.length), columns)
    if (![table.primaryKey, ...whole].some(covers)) addIndex(table, { columns })
  }

  for (const table of tables.values())
    for (const key of table.foreignKeys) ensureIndex(table, columnsOf(key))
  // The model of a pivot declares its own.
  const indexed = relations.filter(({ pivot }) => !pivot || tables.get(pivot.table)!.implied)
  for (const [name, key] of indexed.flatMap(searchedBy)) ensureIndex(tables.get(name), namesOf(key))
}
