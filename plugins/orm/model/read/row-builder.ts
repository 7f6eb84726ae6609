import type { Dialect } from '../../dialects/dialect.js'
import type { ColumnSchema, ColumnType } from '../../schema/column.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { type Stateful, ModelState, setState } from '../instance/state.js'
import { recorder } from '../instance/values.js'

export type Selected = readonly (ColumnSchema | string)[]
export type RowBuilder = (row: unknown[], siblings: Stateful[]) => Stateful

const MAX_BUILDERS_PER_MODEL = 200
const IS_TEXT = "typeof raw === 'string'"
/** The tests for the usual values, which a decoder would give back as they are. */
const READY: Partial<Record<ColumnType, string>> = {
  string: IS_TEXT,
  text: IS_TEXT,
  enum: IS_TEXT,
  uuid: `${IS_TEXT} && raw.length === 36`,
  int: 'Number.isSafeInteger(raw)',
  bool: "typeof raw === 'boolean'",
  float: "typeof raw === 'number'",
}
const builders = new WeakMap<ModelSchema, Map<string, RowBuilder>>()

/** The function that makes a model of a row with these columns. */
export function rowBuilder(schema: ModelSchema, dialect: Dialect, selected: Selected): RowBuilder {
  let known = builders.get(schema)
  if (!known) builders.set(schema, (known = new Map()))
  const names =
    selected === schema.columns
      ? ''
      : selected.map((item) => (typeof item === 'string' ? [item] : item.name))
  const key = names ? dialect.name + JSON.stringify(names) : dialect.name
  let builder = known.get(key)
  if (builder) return builder
  if (known.size >= MAX_BUILDERS_PER_MODEL) known.clear()
  known.set(key, (builder = compile(schema, dialect, selected)))
  return builder
}

/**
 * Writes the function out, one assignment to a line. A loop over names would go through V8's slow
 * path for computed properties, shared by every model. Names enter the source only as JSON strings.
 */
function compile(schema: ModelSchema, dialect: Dialect, selected: Selected): RowBuilder {
  const decoders = selected.map((item) =>
    typeof item === 'string' ? undefined : dialect.decoder(item),
  )
  const readers = new Map<string, (row: unknown[]) => unknown>()
  const lines = selected.map((item, at) => {
    if (typeof item === 'string') return `model[${JSON.stringify(item)}] = row[${at}]`
    const record = recorder(dialect, item)
    readers.set(item.property, (row) => record(row[at]))
    const test = !item.array && !item.cast && READY[item.type]
    const isReady = test ? `${test} || raw === null` : 'raw === null'
    return `raw = row[${at}]; model[${JSON.stringify(item.property)}] = ${isReady} ? raw : decoders[${at}](raw)`
  })
  // The initial value of a field would otherwise pass for a change to a column that was not
  // selected.
  const cleared = schema.columns
    .filter(({ property }) => !readers.has(property))
    .map(({ property }) => `model[${JSON.stringify(property)}]`)
    .map((field) => `if (${field} !== undefined) ${field} = undefined`)
  const body = [
    'let raw',
    'const model = new Type()',
    'setState(model, new ModelState(true, siblings, row, readers))',
  ]
  const source = `'use strict'; return (row, siblings) => { ${[...body, ...cleared, ...lines].join(';\n')}; return model }`
  const scope = { Type: schema.type, setState, ModelState, readers, decoders }
  return new Function(...Object.keys(scope), source)(...Object.values(scope))
}
