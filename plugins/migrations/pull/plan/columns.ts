import { MyelinError } from '../../../../kernel/index.js'
import { type ColumnDefinition, Ddl } from '../../../orm/index.js'
import { checkPart } from '../../editor/check-part.js'
import { optionsOf } from '../../diff/columns.js'
import type { InspectedColumn } from '../../inspect/index.js'
import type { FoundTable } from '../read/found-tables.js'

const BIT = /^b'([01])'$/

/** What becomes of a column. */
export interface ColumnFate {
  /** Undefined if the model leaves it out. */
  declared?: ColumnDefinition
  /** Why the model says less or other than the database, to follow the column's name. */
  departure?: string
}

export function fateOf({ table, storedTypes }: FoundTable, column: InspectedColumn): ColumnFate {
  const { name, primary, nullable } = column
  const native = column.nativeType ?? column.type
  const loosely = (type: ColumnDefinition['type']) => ({ name, type, primary, nullable })
  if (column.isUnreadable)
    return { departure: `is left out, as no type of a model reads ${native}` }

  const storedType = storedTypes.get(name)
  if (storedTypes.has(name) && !storedType)
    return { departure: 'is left out, as no one type reads all its values' }
  const exact = storedType ? loosely(storedType) : definitionOf(column, table.primaryKey)
  const refusal = refusalOf(exact)
  if (!refusal) {
    if (column.autoIncrement && exact.type !== 'int' && exact.type !== 'bigint')
      return {
        declared: exact,
        departure: 'has a counter, which only a whole number can in a model',
      }
    if (!storedType || table.view) return { declared: exact }
    const departure = `is declared as ${storedType}, as it holds values that are no ${column.type}`
    return { declared: exact, departure }
  }

  const plain = { ...loosely(column.type), ...Ddl.shapeOf(column) }
  const declared = [plain, loosely(column.type === 'binary' ? 'binary' : 'text')].find(
    (simpler) => !refusalOf(simpler),
  )
  const outcome = declared ? `is declared as plain ${declared.type}` : 'is left out'
  return { declared, departure: `${outcome}, as a model refuses it: ${refusal}` }
}

function definitionOf(column: InspectedColumn, primaryKey: string[]): ColumnDefinition {
  const { name, type, nativeDefault } = column
  const declared: ColumnDefinition = { name, ...optionsOf(column, primaryKey) }
  // The diff keeps a counter that is not a key's.
  if (!column.primary) delete declared.autoIncrement
  if (nativeDefault === undefined) return declared
  const bit = type === 'bool' ? BIT.exec(nativeDefault) : null
  if (bit) return { ...declared, default: bit[1] === '1' }
  const isNow = type === 'datetime' && Ddl.isNow(nativeDefault)
  return { ...declared, defaultSql: isNow ? 'CURRENT_TIMESTAMP' : nativeDefault }
}

/** Why no model can have this column, if none can. */
function refusalOf(column: ColumnDefinition): string | undefined {
  const table = 'table'
  if (column.type === 'enum' && !column.values?.length) return 'an enum needs values'
  try {
    checkPart(table, { columns: [column] })
    return undefined
  } catch (error) {
    if (!(error instanceof MyelinError)) throw error
    return error.message.replace(`${error.code} Table "${table}": `, '').replace(/\.$/, '')
  }
}
