import type { ColumnDefinition } from '../../../orm/index.js'
import { isOwnName } from '../definitions.js'

/**
 * Something in the database that depends on columns of a table. Most kinds cannot be declared by a
 * model.
 */
export interface Attachment {
  kind: 'index' | 'foreign key' | 'check' | 'constraint' | 'statistics' | 'attribute' | Dependent
  /** Its SQL, if it has no name. */
  name: string
  columns: string[]
  /** The schema editor would make it just as it is. */
  isPlain?: boolean
  /** An index whose build failed, so that it guards and finds nothing. */
  isInvalid?: boolean
  /** SQLite or Myelin made its name up. */
  isUnnamed?: boolean
  /** A check that holds its column to a list of strings. */
  isList?: boolean
  /** It would mean something else, or nothing, for another family of types. */
  needsFamily?: boolean
  /** What cannot be done to its columns while it exists. */
  blocks?: ('drop' | 'rename')[]
  /** Whether it stays as it is when a column takes a new type. It does if this is missing. */
  admits?(column: string, type: ColumnDefinition): boolean
  /** What makes it anew: statements, or else a clause in the definition of its one column. */
  statements?: string[]
  clause?: string
}

type Dependent = 'view' | 'trigger' | 'policy' | 'generated column'

export const describe = ({ kind, name }: Pick<Attachment, 'kind' | 'name'>): string =>
  kind === 'attribute' ? name : `the ${kind} "${name}"`

export function checkOf(name: string, columns: string[], isList: boolean): Attachment {
  const isPlain = isList && isOwnName(name)
  const blocks = columns.length > 1 ? ['drop' as const] : []
  return { kind: 'check', name, columns, isList, isPlain, needsFamily: !isPlain, blocks }
}
