import { MyelinError } from '../../../kernel/index.js'
import type { ModelClass } from '../model/model-types.js'
import type { ColumnDefinition, ColumnSchema } from '../schema/column.js'
import type { Key } from '../schema/key.js'
import { type ModelSchema, schemaOf } from '../schema/model-schema.js'
import type { RelationSchema } from '../schema/relation.js'
import { checkTable } from './check-table.js'
import { constraintName } from './names.js'
import type { ForeignKeyDefinition, TableDefinition } from './table-definition.js'

const SHAPE = ['length', 'precision', 'scale', 'values'] as const
const ROLE = ['nullable', 'default', 'primary', 'autoIncrement', 'renamedFrom'] as const

/**
 * The tables of these models, and of all that they cannot do without: parents, sub-types, pivots
 * and what they refer to.
 */
export function tablesOf(models: readonly ModelClass[]): TableDefinition[] {
  const schemas = withDependencies(models)
  const tables = new Map<string, TableDefinition>()
  for (const schema of schemas) addModel(tables, schema)

  const relations = schemas.flatMap((schema) => [...schema.relations.values()])
  for (const relation of relations) {
    if (relation.kind === 'belongsTo') addBelongsTo(tables, relation)
    if (relation.pivot && !tables.has(relation.pivot.table))
      tables.set(relation.pivot.table, pivotOf(tables, relation))
  }
  for (const table of tables.values())
    for (const key of table.foreignKeys) ensureIndex(table, [key.column])
  for (const { kind, target, targetKey, ownerKey } of relations) {
    const table = tables.get(tableHolding(target, targetKey))
    if (table && (kind === 'hasOne' || kind === 'hasMany')) ensureIndex(table, namesOf(targetKey))
    if (kind === 'belongsTo') ensureIndex(tables.get(ownerKey[0].table)!, namesOf(ownerKey))
  }
  tables.forEach(checkTable)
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

function withDependencies(models: readonly ModelClass[]): ModelSchema[] {
  const found = new Set(models.map((model) => schemaOf(model)))
  for (const schema of found) {
    for (const relative of [...schema.lineage, ...schema.subtypes]) found.add(relative)
    for (const { kind, pivot, target } of schema.relations.values())
      if (kind === 'belongsTo' || pivot) found.add(target)
    for (const { pivot } of schema.relations.values()) if (pivot?.schema) found.add(pivot.schema)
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
  // The rows of the other types in the table have no value for a sub-type's columns.
  const shared = schema.sharesTable && { nullable: true }
  for (const column of ownColumns) {
    if (!table.columns.some((known) => known.name === column.name))
      table.columns.push({ ...pick(column, [...SHAPE, ...ROLE]), ...shared })
    if (!(column.primary && key.length === 1) && (column.unique || column.index))
      addIndex(table, [column.name], column.unique)
  }
  for (const index of schema.indexes) addIndex(table, index.columns, index.unique, index.name)
  if (parent && parent.table !== name) {
    addForeignKey(table, key, { table: parent.table, key }, 'cascade')
  }
  if (cases) {
    table.rows = cases.map((model) =>
      Object.fromEntries(
        ownColumns.map((column) => [column.name, Reflect.get(model, column.property)]),
      ),
    )
  }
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
}

function namesOf(key: Key): string[] {
  return key.map(({ name }) => name)
}

/** Undefined if the columns are not unique, as no foreign key can refer to them then. */
function referenceTo(
  tables: Map<string, TableDefinition>,
  schema: ModelSchema,
  key: Key,
): Referred | undefined {
  const table = tables.get(tableHolding(schema, key))!
  const keys = [
    table.primaryKey,
    ...table.indexes.filter((index) => index.unique).map((index) => index.columns),
  ]
  const isUnique = keys.some(
    (names) => names.length === key.length && key.every(({ name }) => names.includes(name)),
  )
  return isUnique ? { table: table.name, key } : undefined
}

function addBelongsTo(tables: Map<string, TableDefinition>, relation: RelationSchema): void {
  const { owner, ownerKey, target, targetKey, onDelete } = relation
  const referred = referenceTo(tables, target, targetKey)
  if (!referred) return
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
    if (onDelete === 'set null' && !column.nullable) {
      throw new MyelinError('E_TABLE', `${place} must be nullable for onDelete: 'set null'.`)
    }
  })
  addForeignKey(tables.get(ownerKey[0].table)!, ownerKey, referred, onDelete)
}

function pivotOf(tables: Map<string, TableDefinition>, relation: RelationSchema): TableDefinition {
  const { table: name, ownerKey, targetKey } = relation.pivot!
  const sides = [
    { key: ownerKey, schema: relation.owner, referredKey: relation.ownerKey },
    { key: targetKey, schema: relation.target, referredKey: relation.targetKey },
  ]
  // Either end of the relation must give the same table.
  if (namesOf(ownerKey).join() > namesOf(targetKey).join()) sides.reverse()
  const table: TableDefinition = { name, columns: [], primaryKey: [], indexes: [], foreignKeys: [] }
  for (const { key, schema, referredKey } of sides) {
    for (const column of key.filter(({ name }) => !table.primaryKey.includes(name))) {
      table.columns.push(pick(column, SHAPE))
      table.primaryKey.push(column.name)
    }
    const referred = referenceTo(tables, schema, referredKey)
    if (referred) addForeignKey(table, key, referred, 'cascade')
  }
  return table
}

function addForeignKey(
  table: TableDefinition,
  key: Key,
  referred: Referred,
  onDelete: ForeignKeyDefinition['onDelete'],
): void {
  const name = constraintName(table.name, namesOf(key), 'foreign')
  if (table.foreignKeys.some((key) => key.name === name)) return
  const columnsOf = (of: Key) => ({
    column: of[0].name,
    ...(of.length > 1 && { columns: namesOf(of) }),
  })
  const references = { table: referred.table, ...columnsOf(referred.key) }
  table.foreignKeys.push({ name, ...columnsOf(key), references, ...(onDelete && { onDelete }) })
}

function addIndex(
  table: TableDefinition,
  columns: string[],
  unique?: boolean,
  given?: string,
): void {
  const name = given ?? constraintName(table.name, columns, unique ? 'unique' : 'index')
  if (!table.indexes.some((index) => index.name === name))
    table.indexes.push({ name, columns, ...(unique && { unique }) })
}

function ensureIndex(table: TableDefinition, columns: string[]): void {
  const covers = (names: string[]) =>
    columns.every((name) => names.slice(0, columns.length).includes(name))
  if (!covers(table.primaryKey) && !table.indexes.some((index) => covers(index.columns)))
    addIndex(table, columns)
}
