import { MyelinError, suggest } from '../../../kernel/index.js'
import { type ColumnDefinition, Ddl, type DialectName } from '../../orm/index.js'
import { checkPart } from './check-part.js'

export type Row = Record<string, unknown>
export type ColumnOptions = Omit<ColumnDefinition, 'name' | 'renamedFrom'>

export interface FillOptions {
  /** For the existing rows that have no value. It does not stay as a default. */
  fill?: unknown
  /** SQL for what the column's options cannot say. Only the entry of the database in use counts. */
  native?: Partial<Record<DialectName, NativeOptions>>
}

export interface NativeOptions {
  /** In place of the SQL that `type` stands for. */
  type?: string
  /** In place of `default`. */
  default?: string
  /** For the end of a new column's definition. */
  clauses?: string
}

const TYPES =
  'string text int bigint float decimal bool date datetime json uuid enum binary time'.split(' ')
const COLUMN = [
  ...['type', 'length', 'precision', 'scale', 'values', 'nativeEnum', 'unsigned', 'array'],
  ...['nullable', 'default', 'defaultSql', 'generatedAs', 'virtual', 'primary', 'autoIncrement'],
]

export const refusal = (table: string, problem: string): MyelinError =>
  new MyelinError('E_SCHEMA_CHANGE', `Table "${table}": ${problem}`)

export function checkKnown(
  table: string,
  kind: string,
  name: string,
  known: readonly string[],
): void {
  if (!known.includes(name))
    throw refusal(table, `there is no ${kind} "${name}".${suggest(String(name), known)}`)
}

export function checkOptions(
  table: string,
  owner: string,
  options: object,
  known: readonly string[],
): void {
  if (typeof options !== 'object' || !options)
    throw refusal(table, `${owner} needs an object of options.`)
  const stray = Object.keys(options).find((key) => !known.includes(key))
  if (stray) throw refusal(table, `${owner} has no option "${stray}".${suggest(stray, known)}`)
}

export function checkName(table: string, name: string): void {
  if (typeof name !== 'string' || !name)
    throw refusal(table, 'a name must be text that is not empty.')
  if (Buffer.byteLength(name) <= Ddl.MAX_NAME_BYTES) return
  const problem = `the name "${name}" is over ${Ddl.MAX_NAME_BYTES} bytes long`
  throw new MyelinError('E_TABLE', `Table "${table}": ${problem}.`)
}

export function columnFrom(table: string, name: string, options: ColumnOptions): ColumnDefinition {
  const owner = `the column "${name}"`
  checkOptions(table, owner, options, COLUMN)
  if (!TYPES.includes(options.type)) {
    const hint = suggest(String(options.type), TYPES) || ` Use one of ${TYPES.join(', ')}.`
    throw refusal(table, `${owner} has the unknown type "${options.type}".${hint}`)
  }
  if (options.type === 'enum' && !options.values?.length)
    throw refusal(table, `${owner} needs its values.`)
  if (options.primary && options.nullable)
    throw refusal(table, `${owner} cannot be both primary and nullable.`)
  const column = { name, ...options }
  checkPart(table, { columns: [column] })
  return column
}
