import { MyelinError } from '../../../kernel/index.js'
import type { ModelClass } from '../model/model-types.js'
import type { ColumnDefinition, ColumnSchema } from '../schema/column.js'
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
    for (const key of table.foreignKeys) ensureIndex(table, key.column)
  for (const { kind, target, targetColumn, ownerColumn } of relations) {
    const table = tables.get(tableHolding(target, targetColumn))
    if (table && (kind === 'hasOne' || kind === 'hasMany')) ensureIndex(table, targetColumn.name)
    if (kind === 'belongsTo') ensureIndex(tables.get(ownerColumn.table)!, ownerColumn.name)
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
    .flatMap(({ pivot }) => pivot?.table ?? [])
  return parent?.table === table ? pivots : [table, ...pivots]
}

function withDependencies(models: readonly ModelClass[]): ModelSchema[] {
  const found = new Set(models.map((model) => schemaOf(model)))
  for (const schema of found) {
    for (const relative of [...schema.lineage, ...schema.subtypes]) found.add(relative)
    for (const { kind, pivot, target } of schema.relations.values())
      if (kind === 'belongsTo' || pivot) found.add(target)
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
    primaryKey: [key.name],
    indexes: [],
    foreignKeys: [],
  }
  tables.set(name, table)
  for (const column of ownColumns) {
    if (!table.columns.some((known) => known.name === column.name))
      table.columns.push(pick(column, [...SHAPE, ...ROLE]))
    if (column.name !== key.name && (column.unique || column.index))
      addIndex(table, [column.name], column.unique)
  }
  for (const index of schema.indexes) addIndex(table, index.columns, index.unique, index.name)
  if (parent && parent.table !== name) {
    addForeignKey(table, key.name, { table: parent.table, column: key.name }, 'cascade')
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
function tableHolding(schema: ModelSchema, column: ColumnSchema): string {
  return column.name === schema.key.name ? schema.table : column.table
}

/** Undefined if the column is not unique, as no foreign key can refer to it then. */
function referenceTo(
  tables: Map<string, TableDefinition>,
  schema: ModelSchema,
  column: ColumnSchema,
) {
  const table = tables.get(tableHolding(schema, column))!
  const keys = [
    table.primaryKey,
    ...table.indexes.filter((index) => index.unique).map((index) => index.columns),
  ]
  const unique = keys.some((key) => key.length === 1 && key[0] === column.name)
  return unique ? { table: table.name, column: column.name } : undefined
}

function addBelongsTo(tables: Map<string, TableDefinition>, relation: RelationSchema): void {
  const { owner, ownerColumn, target, targetColumn, onDelete } = relation
  const references = referenceTo(tables, target, targetColumn)
  if (!references) return
  const place = `${owner.name}.${relation.name}: "${ownerColumn.name}"`
  if (ownerColumn.type !== targetColumn.type) {
    const other = `"${references.table}.${references.column}" of type ${targetColumn.type}`
    throw new MyelinError(
      'E_TABLE',
      `${place} is of type ${ownerColumn.type}, but refers to ${other}. Make them alike.`,
    )
  }
  if (onDelete === 'set null' && !ownerColumn.nullable) {
    throw new MyelinError('E_TABLE', `${place} must be nullable for onDelete: 'set null'.`)
  }
  addForeignKey(tables.get(ownerColumn.table)!, ownerColumn.name, references, onDelete)
}

function pivotOf(tables: Map<string, TableDefinition>, relation: RelationSchema): TableDefinition {
  const { table: name, ownerKey, targetKey } = relation.pivot!
  const sides = [
    { key: ownerKey, schema: relation.owner, column: relation.ownerColumn },
    { key: targetKey, schema: relation.target, column: relation.targetColumn },
  ]
  // Either end of the relation must give the same table.
  if (ownerKey > targetKey) sides.reverse()
  const table: TableDefinition = { name, columns: [], primaryKey: [], indexes: [], foreignKeys: [] }
  for (const { key, schema, column } of sides) {
    table.columns.push({ ...pick(column, SHAPE), name: key })
    table.primaryKey.push(key)
    const references = referenceTo(tables, schema, column)
    if (references) addForeignKey(table, key, references, 'cascade')
  }
  return table
}

function addForeignKey(
  table: TableDefinition,
  column: string,
  references: ForeignKeyDefinition['references'],
  onDelete: ForeignKeyDefinition['onDelete'],
): void {
  const name = constraintName(table.name, [column], 'foreign')
  if (table.foreignKeys.some((key) => key.name === name)) return
  table.foreignKeys.push({ name, column, references, ...(onDelete && { onDelete }) })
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

function ensureIndex(table: TableDefinition, column: string): void {
  const covered =
    table.primaryKey[0] === column || table.indexes.some((index) => index.columns[0] === column)
  if (!covered) addIndex(table, [column])
}
