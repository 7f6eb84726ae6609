import { isDate } from 'node:util/types'
import { NestedTooDeeply, PropertyNotFound } from '../errors.js'
import { type Field, isPresent } from '../field.js'
import { parseText } from '../validation/from-text.js'
import { MAX_DEPTH } from '../limits.js'
import { type Data, isRecord, own, put, recordFor } from '../records.js'

export type Path = (string | number)[]

/**
 * How to copy: input is `lenient` and loses undeclared keys, an assignment is `strict`, and `exact`
 * adds no default.
 */
export type CopyMode = 'lenient' | 'strict' | 'exact'

/**
 * Plain data in the shape of the field, sharing nothing with `value`. A value of the wrong type is
 * kept, for validation to refuse. Without a field, any data is copied. `path` is the place of the
 * value, and is used as a stack.
 */
export function copyValue(
  field: Field | undefined,
  value: unknown,
  path: Path,
  mode: CopyMode,
): unknown {
  if (typeof value === 'string') return field?.scalar?.acceptsText ? parseText(field, value) : value
  if (typeof value !== 'object' || value === null) return value
  if (!Array.isArray(value) && !isRecord(value)) return isDate(value) ? new Date(value) : value
  if (path.length >= MAX_DEPTH) throw new NestedTooDeeply(path.join('.'))
  if (Array.isArray(value))
    return Array.from(value, (item, index) => copyMember(field?.items, item, index, path, mode))

  if (!field?.properties) return copyFreeObject(value, path, mode)
  const copy: Data = {}
  if (mode === 'strict') refuseUndeclared(field, value, path)
  for (const [name, member] of field.properties) {
    let given = own(value, name)
    if (mode !== 'exact' && !isPresent(member, given)) given = member.default
    if (isPresent(member, given)) put(copy, name, copyMember(member, given, name, path, mode))
  }
  return copy
}

function copyFreeObject(value: Data, path: Path, mode: CopyMode): Data {
  const keys = Object.keys(value)
  const copy = recordFor(keys)
  for (const key of keys) put(copy, key, copyMember(undefined, value[key], key, path, mode))
  return copy
}

function copyMember(
  field: Field | undefined,
  value: unknown,
  key: string | number,
  path: Path,
  mode: CopyMode,
) {
  path.push(key)
  const copy = copyValue(field, value, path, mode)
  path.pop()
  return copy
}

function refuseUndeclared(field: Field, value: Data, path: Path): void {
  const undeclared = Object.keys(value).find((key) => !field.properties?.has(key))
  if (undeclared !== undefined) throw new PropertyNotFound(field, path, undeclared)
}
