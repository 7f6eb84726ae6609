import { basename, extname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { MyelinError } from '../../../kernel/index.js'
import { copyValue } from './copy-value.js'
import { DefinitionLoader } from '../definition/loader.js'
import { PropertyNotFound } from '../errors.js'
import type { Field } from '../field.js'
import { type DtoErrors, findErrors } from '../validation/find-errors.js'
import { Guard, guardOf } from './guard.js'
import { Property } from './property.js'
import { isRecord } from '../records.js'

/** The fields of a DTO that was given no type: any name can be read and written. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `unknown` would need a cast at every use
export type UntypedFields = Record<string, any>

type Some<T> = T extends readonly unknown[]
  ? T
  : T extends object
    ? { [K in keyof T]?: Some<T[K]> | null }
    : T
type Values<T> = { [K in keyof T as K extends keyof Dto ? never : K]?: Some<T[K]> | null }

const NO_FIELDS: Field = {
  type: 'object',
  required: false,
  validators: [],
  messages: {},
  properties: new Map(),
  origin: 'new Dto()',
}

let subclassLoader: DefinitionLoader | undefined

/**
 * Data with a definition. Its fields are its own properties, and one that is named like a method
 * hides that method, so no method here calls another.
 */
export class Dto {
  constructor() {
    return new Guard(NO_FIELDS, this).proxy as this
  }

  /**
   * Adds the fields of a YAML file, which is read once in a process, or those of a factory's
   * `field`.
   */
  loadConfiguration(source: string | URL | Field): this {
    const loaded = isPath(source)
      ? (subclassLoader ??= new DefinitionLoader()).load(pathOf(source))
      : source
    const guard = guardIn(this)
    const { properties } = guard.field
    guard.redefine(
      properties?.size
        ? { ...loaded, properties: new Map([...properties, ...(loaded.properties ?? [])]) }
        : loaded,
    )
    return this
  }

  /** Adds a field to this instance, or replaces the one of that name. */
  addProperty(property: Property): this {
    property.addTo(guardIn(this))
    return this
  }

  /**
   * A field by its name, or by a dotted path through nested objects. Changing its rules affects
   * this instance alone.
   */
  getProperty(path: string): Property {
    const guard = guardIn(this)
    const names = guard.field.properties?.has(path) ? [path] : path.split('.')
    let field = guard.field
    for (const [depth, name] of names.entries()) {
      const member = field.properties?.get(name)
      if (!member) throw new PropertyNotFound(field, names.slice(0, depth), name)
      field = member
    }
    return Property.of(guard, names)
  }

  /**
   * Sets the declared fields that `values` has, merging into nested objects. Other keys are
   * ignored.
   */
  fill(values: Values<this>): this {
    const given: unknown = values ?? {}
    if (!isRecord(given))
      throw new MyelinError('E_DTO_USAGE', 'fill() takes an object of values by field name.')
    guardIn(this).merge(given)
    return this
  }

  validate(): boolean {
    const guard = guardIn(this)
    guard.errors = findErrors(guard.field, guard.data)
    return !guard.errors
  }

  /** What the last `validate()` found. */
  getErrors(): DtoErrors {
    return guardIn(this).errors ?? {}
  }

  getAsJson(): string {
    return JSON.stringify(plainCopy(this))
  }

  /** A plain copy of the fields that are present, in the order of the definition. */
  toJSON(): Record<string, unknown> {
    return plainCopy(this)
  }
}

export function guardIn(dto: Dto): Guard {
  return guardOf(dto)!
}

function plainCopy(dto: Dto): Record<string, unknown> {
  const { field, data } = guardIn(dto)
  return copyValue(field, data, [], 'exact') as Record<string, unknown>
}

export function isPath(source: string | URL | Field): source is string | URL {
  return typeof source === 'string' || 'href' in source
}

export function pathOf(source: string | URL): string {
  return typeof source === 'string' ? resolve(source) : fileURLToPath(source)
}

export function fieldOf(dto: Dto): Field {
  return guardIn(dto).field
}

/** The base name of the file that defines it. */
export function nameOf(dto: Dto): string | undefined {
  const { ref } = fieldOf(dto)
  return ref && basename(ref, extname(ref))
}
