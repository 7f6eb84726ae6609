import type { DialectName } from '../../orm/index.js'
import { callSource } from './source.js'

export type StepMethod =
  | `${'create' | 'rename' | 'drop'}Table`
  | `${'add' | 'change' | 'rename' | 'drop'}Column`
  | `${'add' | 'drop'}${'Index' | 'ForeignKey' | 'Check'}`
  | `${'insert' | 'update' | 'delete'}Rows`
  | 'raw'

/**
 * What the rows of a table must be like for a step to run: there are none, or none has null in the
 * column.
 */
export interface Need {
  kind: 'no rows' | 'no nulls'
  table: string
  /** Its name before the migration. */
  column: string
}

/** One call of the SchemaEditor: `schema[method](...args)`. */
export interface Step {
  method: StepMethod
  args: unknown[]
  /** What it drops or narrows, as a sentence without its full stop. */
  loss?: string
  /** What goes with that, in the same form. */
  otherLosses?: string[]
  need?: Need
  /** Set if it is for one kind of database alone. */
  dialect?: DialectName
}

export const step = (method: StepMethod, ...args: unknown[]): Step => ({ method, args })

const ADVICE: Record<Need['kind'], string> = {
  'no rows':
    '// Needs an empty table, or a last argument { fill: value } for the rows that it has.',
  'no nulls':
    '// Needs a column without nulls, or a last argument { fill: value } to replace them.',
}

/** The body of `up` or `down`, not indented. */
export function sourceOf(steps: readonly Step[]): string[] {
  return steps.flatMap(({ method, args, need, dialect }) => {
    const call = callSource(`await schema.${method}`, args).split('\n')
    if (dialect)
      return [`if (schema.dialect === '${dialect}') {`, ...call.map((line) => `  ${line}`), '}']
    return need ? [ADVICE[need.kind], ...call] : call
  })
}
