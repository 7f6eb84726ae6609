import { isPlainObject } from '../plain-object.js'

/** Describes the first part of `value` that JSON would lose or change, if there is one. */
export function jsonFault(
  value: unknown,
  path: string,
  parents = new Set<unknown>(),
): string | undefined {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return undefined
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : `${path} is ${value}`
  if (typeof value !== 'object') return `${path} is of type ${typeof value}`
  if (!Array.isArray(value) && !isPlainObject(value))
    return `${path} is an instance of ${value.constructor?.name}`
  if (parents.has(value)) return `${path} contains itself`

  parents.add(value)
  // JSON leaves out a property that is undefined, which reads the same. In an array it would turn
  // into null.
  const parts = Array.isArray(value)
    ? value.entries()
    : Object.entries(value).filter(([, part]) => part !== undefined)
  for (const [name, part] of parts) {
    const fault = jsonFault(part, `${path}.${name}`, parents)
    if (fault) return fault
  }
  parents.delete(value)
  return undefined
}
