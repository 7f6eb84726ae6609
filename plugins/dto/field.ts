import type { DtoType } from './types/dto-type.js'

export interface Bounds {
  min?: number
  max?: number
}

/** A rule of the application's own. */
export interface Validator {
  validate(value: unknown): boolean
  getError(): string
}

/** The rules whose message a definition can replace. */
export type RuleName =
  'required' | 'type' | 'length.min' | 'length.max' | 'range.min' | 'range.max' | 'pattern'

/** One value of a definition, in the one spelling that validation, types and OpenAPI all read. */
export interface Field {
  /** `array`, `object`, or the name of `scalar`. A `dto` is an `object` with a `ref`. */
  type: string
  scalar?: DtoType
  required: boolean
  /** Whether null is a value. Otherwise it means absent. */
  nullable?: boolean
  default?: unknown
  description?: string
  /** Characters of text, or items of an array. */
  length?: Bounds
  range?: Bounds
  pattern?: RegExp
  enum?: (string | number | boolean)[]
  /** The most decimals. */
  precision?: number
  format?: string
  version?: number
  validators: Validator[]
  messages: Partial<Record<RuleName, string>>
  /** Of an object. Without them, it holds any data. */
  properties?: Map<string, Field>
  /** Of an array. Without them, it holds any data. */
  items?: Field
  /**
   * The absolute path of the file that `properties` came from. Such properties may contain
   * themselves.
   */
  ref?: string
  /** Where it was declared. */
  origin: string
}

/** False for what counts as absent in this field. */
export function isPresent(field: Field | undefined, value: unknown): boolean {
  return value === null ? field?.nullable === true : value !== undefined
}
