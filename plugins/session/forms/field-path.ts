/** The value of the field `address.city` or `address[city]`. */
export function valueAt(input: unknown, name: string): unknown {
  if (has(input, name)) return input[name]
  let value = input
  for (const key of name.split(/[.[\]]/).filter(Boolean))
    value = has(value, key) ? value[key] : undefined
  return value
}

function has(parent: unknown, key: string): parent is Record<string, unknown> {
  return typeof parent === 'object' && parent !== null && Object.hasOwn(parent, key)
}
