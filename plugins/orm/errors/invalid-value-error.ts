import { MyelinError } from '../../../kernel/index.js'

/** A value does not fit its column. The message never holds the value, which may be a secret. */
export class InvalidValueError extends MyelinError {
  /** The column's name in the database. */
  readonly column: string

  constructor(column: { name: string; table?: string }, problem: string) {
    super(
      'E_INVALID_VALUE',
      `Column "${column.table ? `${column.table}.` : ''}${column.name}" ${problem}.`,
    )
    this.column = column.name
  }
}
