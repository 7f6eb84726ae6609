import { MyelinError, suggest } from '../../../kernel/index.js'
import type { AnyModel, ModelClass } from './model-types.js'
import { yieldLateMember } from './instance/late-members.js'
import { stateOf } from './instance/state.js'
import { placedCast } from '../schema/cast.js'
import { conflictIn } from '../schema/check-column.js'
import { COLUMN_TYPES, type ColumnSchema, type ColumnType } from '../schema/column.js'
import {
  type TableOptions,
  declarationsOf,
  inherited,
  isDeclaredClass,
  noteHiddenColumns,
  noteHiddenRows,
} from '../schema/declarations.js'
import { noteColumnSpellings } from '../schema/spellings.js'
import { camelCase, snakeCase } from '../schema/naming.js'

export type ColumnOptions = Partial<Omit<ColumnSchema, 'property' | 'table'>>

/** Views print no property whose name is in the Set under this symbol. */
const HIDDEN = Symbol.for('myelin.hidden')
// By name, since a test runner may give the model's file a Date of its own.
const INFERRED: Record<string, ColumnType> = {
  String: 'string',
  Number: 'int',
  Boolean: 'bool',
  Date: 'datetime',
}

export function Table(name: string, options: TableOptions = {}) {
  return <Type extends ModelClass>(declared: Type): Type => {
    const type = withoutShadows(declared)
    declarationsOf(type).table = { ...options, name }
    // These options make columns that no @Column declares.
    for (const column of [options.primaryKey ?? [], options.discriminator ?? []].flat())
      yieldLateMember(type.prototype, camelCase(column))
    noteHiddenColumns(type, name)
    noteHiddenRows(type, name)
    noteColumnSpellings(type, name)
    const { parent } = inherited(type)
    if (parent) declarationsOf(parent).subtypes.push(type)
    return type
  }
}

/** Whether a value is a model class with a table. */
export function isModelClass(value: unknown): value is ModelClass {
  return isDeclaredClass(value)
}

export function Column(options: ColumnOptions = {}) {
  return (prototype: object, property: string): void => {
    const refuse = (reason: string) =>
      new MyelinError('E_MODEL', `${prototype.constructor.name}.${property} ${reason}`)
    const written = (
      Reflect.getMetadata('design:type', prototype, property) as { name: string } | undefined
    )?.name
    const type = options.type ?? (options.values ? 'enum' : INFERRED[written ?? ''])
    if (!type)
      throw refuse(
        "has a type that cannot be inferred. Name it, as in @Column({ type: 'string' }).",
      )
    if (!COLUMN_TYPES.includes(type))
      throw refuse(`has the unknown type "${type}".${suggest(type, COLUMN_TYPES)}`)
    if (type === 'enum' && !options.values?.length)
      throw refuse('is an enum, and needs its values.')
    if (typeof options.default === 'function')
      throw refuse('has a function as its default. Give it as "generate".')
    yieldLateMember(prototype, property)
    if (typeof Reflect.get(prototype, property, {}) === 'function') {
      throw refuse(
        `would hide a method. Rename the property, and keep the column with { name: '${property}' }.`,
      )
    }
    const column = { ...options, name: options.name ?? snakeCase(property), property, type }
    const conflict = conflictIn(column)
    if (conflict) throw refuse(`${conflict}.`)
    if (column.generatedAs) column.readOnly = true
    column.cast &&= placedCast(
      column.cast,
      column.name,
      `${prototype.constructor.name}.${property}`,
    )
    declarationsOf(prototype.constructor).columns.push(column)
    if (options.hidden) hide(prototype, property)
  }
}

/** Keeps a value where spreading, JSON, logs and views do not find it. */
function hide(prototype: object, property: string): void {
  const names = new Set([...(Reflect.get(prototype, HIDDEN) ?? []), property])
  Object.defineProperty(prototype, HIDDEN, { value: names, configurable: true })
  Object.defineProperty(prototype, property, {
    configurable: true,
    get(this: AnyModel) {
      return stateOf(this).hidden?.[property]
    },
    set(this: AnyModel, value: unknown) {
      ;(stateOf(this).hidden ??= {})[property] = value
    },
  })
}

/**
 * Written as `author!: User` and compiled with useDefineForClassFields, a field hides the accessor
 * of a relation or a hidden column. Such a class is replaced by a subclass that removes those
 * fields again.
 */
function withoutShadows<Type extends ModelClass>(type: Type): Type {
  const names = inherited(type)
    .own.flatMap(({ columns, relations }) => [
      ...columns.filter(({ hidden }) => hidden),
      ...relations,
    ])
    .map(({ property }) => property)
  const Declared = type as unknown as new (...args: unknown[]) => Record<string, unknown>
  if (!names.length || !mayShadow(Declared, names)) return type
  const repaired = class extends Declared {
    constructor(...args: unknown[]) {
      super(...args)
      for (const name of names.filter((candidate) => Object.hasOwn(this, candidate))) {
        const initial = this[name]
        delete this[name]
        if (initial !== undefined) this[name] = initial
      }
    }
  }
  return Object.defineProperty(repaired, 'name', { value: type.name }) as unknown as Type
}

function mayShadow(Type: new () => object, names: string[]): boolean {
  try {
    const probe = new Type()
    return names.some((name) => Object.hasOwn(probe, name))
  } catch {
    // It needs something that is still being imported.
    return true
  }
}
