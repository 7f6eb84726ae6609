import {
  type CheckDefinition,
  Ddl,
  type ForeignKeyDefinition,
  type IndexDefinition,
} from '../../../orm/index.js'
import { checkPart } from '../check-part.js'
import { isOwnName } from '../../inspect/definitions.js'
import { enumOf, tokensOf } from '../../inspect/tokens.js'
import {
  type ColumnOptions,
  type Row,
  checkKnown,
  checkName,
  checkOptions,
  refusal,
} from '../options.js'

export type IndexOptions = Omit<IndexDefinition, 'name'> & { name?: string }
export type ForeignKeyOptions = Omit<ForeignKeyDefinition, 'name'> & { name?: string }

/** A foreign key of several columns. */
export interface CompositeKeyOptions extends Pick<
  ForeignKeyOptions,
  'name' | 'onDelete' | 'onUpdate'
> {
  columns: string[]
  references: { table: string; columns: string[] }
}

export interface TableOptions {
  /** Several `primary` columns make one key. */
  columns: Record<string, ColumnOptions>
  /** The order of those columns in the key, if it is not that of `columns`. */
  primaryKey?: string[]
  indexes?: IndexOptions[]
  foreignKeys?: (ForeignKeyOptions | CompositeKeyOptions)[]
  checks?: CheckDefinition[]
  rows?: Row[]
}

const ACTIONS = ['cascade', 'set null', 'restrict']

export function indexFrom(table: string, options: IndexOptions, known: string[]): IndexDefinition {
  checkOptions(table, 'an index', options, ['columns', 'unique', 'name', 'where'])
  const { columns, unique, where } = options
  if (!Array.isArray(columns) || !columns.length)
    throw refusal(table, 'an index needs a list of columns.')
  for (const column of columns) checkKnown(table, 'column', column, known)
  if (where !== undefined && (typeof where !== 'string' || !where.trim()))
    throw refusal(table, 'the "where" of an index must be SQL, as text that is not empty.')
  const name = options.name ?? Ddl.indexName(table, options)
  checkName(table, name)
  return { name, columns, unique, where }
}

export function foreignKeyFrom(
  table: string,
  options: ForeignKeyOptions | CompositeKeyOptions,
  known: string[],
): ForeignKeyDefinition {
  const allowed = ['column', 'columns', 'references', 'onDelete', 'onUpdate', 'name']
  checkOptions(table, 'a foreign key', options, allowed)
  const { references, onDelete, onUpdate } = options
  checkOptions(table, '"references"', references, ['table', 'column', 'columns'])
  const [columns, targets] = [options, references].map((end) => listAt(table, end))
  for (const column of columns) checkKnown(table, 'column', column, known)
  if (columns.length !== targets.length) {
    const ends = `(${columns.join(', ')}) cannot refer to (${targets.join(', ')})`
    throw refusal(table, `${ends}. Give both ends as many columns.`)
  }
  if (onDelete) checkKnown(table, 'onDelete action', onDelete, ACTIONS)
  if (onUpdate) checkKnown(table, 'onUpdate action', onUpdate, ACTIONS)
  const name = options.name ?? Ddl.constraintName(table, columns, 'foreign')
  checkName(table, name)
  return { name, ...Ddl.keyEnds(columns, references.table, targets), onDelete, onUpdate }
}

function listAt(table: string, { column, columns }: { column?: string; columns?: string[] }) {
  if (columns === undefined) return [column!]
  if (!Array.isArray(columns) || !columns.length || new Set(columns).size < columns.length)
    throw refusal(table, '"columns" of a foreign key must be a list of different columns.')
  if (column !== undefined && column !== columns[0])
    throw refusal(table, `a foreign key has both "column" and "columns". Keep one.`)
  return columns
}

export function checkFrom(table: string, check: CheckDefinition): CheckDefinition {
  checkOptions(table, 'a check', check, ['name', 'sql'])
  checkPart(table, { checks: [check] })
  if (isOwnName(check.name) && enumOf(tokensOf(check.sql))) {
    const problem = `the check "${check.name}" would be taken for that of an enum column.`
    throw refusal(table, `${problem} Give its name another ending, or make the column an enum.`)
  }
  return check
}
