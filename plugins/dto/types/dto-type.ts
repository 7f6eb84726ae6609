import { token } from '../../../kernel/index.js'

/** The rules that mean something different to each type. */
export interface TypeOptions {
  format?: string
  version?: number
}

/** Extension point: a type of single values, such as `email`. */
export interface DtoType {
  name: string
  /**
   * What its values are in JavaScript. This decides how text from a form is converted, and which
   * rules apply: `length` and `pattern` to strings, `range` and `precision` to numbers.
   */
  kind: 'string' | 'number' | 'boolean'
  /** Whether text such as `"19.99"` is converted even where it comes from JSON or from code. */
  acceptsText?: boolean
  /** Any other option is refused when the definition loads. */
  options?: (keyof TypeOptions)[]
  /**
   * Runs once for each field, and throws if an option has a value that it does not know. The check
   * that it returns gets only values of the right kind, and gives a message such as `must be an
   * email address`, or nothing if all is well.
   */
  compile(options: TypeOptions): (value: never) => string | undefined
  /** JSON Schema keywords, beyond the `type` that `kind` implies. */
  jsonSchema?(options: TypeOptions): Record<string, unknown>
}
export const DtoType = token<DtoType>('DtoType')
