import type { Schema } from 'joi'
import type { Variables } from './dot-env.js'
import { type Environment, type Variable, variableName } from './environment.js'
import { declaredKeys, memberSchema, metaOf, objectIn } from './joi-internals.js'
import { isServiceLink } from './service-links.js'
import { YamlNode } from './yaml/node.js'

/** A key of the config, with what the schema and the lower layers say of it. */
interface Key {
  path: string[]
  schema: Schema | undefined
  node: YamlNode | undefined
}

/**
 * What one layer of variables sets in a section. The names tried come from the schema and the lower
 * layers' keys.
 */
export function overridesOf(
  section: Key,
  layer: Variables,
  environment: Environment,
): YamlNode | undefined {
  const namesOfKeys = new Set(variableNamesUnder(section))

  function override(key: Key): YamlNode | undefined {
    const isMap = key.schema ? key.schema.type === 'object' : key.node?.entries
    const value = isMap || key.path.length < 2 ? undefined : ownValue(key)
    if (value) return value
    const found = new Map<string, YamlNode>()
    for (const member of membersOf(key)) {
      const node = override(member)
      if (node) found.set(member.path.at(-1)!, node)
    }
    return found.size
      ? new YamlNode(key.node?.origin ?? [...found.values()][0].origin, found)
      : undefined
  }

  function ownValue(key: Key): YamlNode | undefined {
    const name = variableName(key.path)
    const variable = variableFor(key, layer)
    // KEY_FILE belongs to a key `key_file`, if there is one.
    const file =
      variable?.text || namesOfKeys.has(`${name}_FILE`)
        ? undefined
        : environment.fromFile(name, layer)
    if (file && counts(file, key)) return nodeOf(file, key, /[,\n]/)
    return variable && nodeOf(variable, key, /,/)
  }

  return override(section)
}

function membersOf({ path, schema, node }: Key): Key[] {
  const object = objectIn(schema)
  if (schema && !object) return []
  const declared = declaredKeys(object)
  return [...new Set([...declared.keys(), ...(node?.entries?.keys() ?? [])])]
    .map((name) => ({
      path: [...path, name],
      schema: memberSchema(object, name),
      node: node?.get(name),
    }))
    .filter((member) => member.schema || declared.size === 0)
}

function variableNamesUnder(key: Key): string[] {
  return membersOf(key).flatMap((member) => [
    ...variableNamesOf(member),
    ...variableNamesUnder(member),
  ])
}

function variableNamesOf({ path, schema }: Key): string[] {
  const secondName = metaOf(schema, 'env') as string | undefined
  return secondName ? [variableName(path), secondName] : [variableName(path)]
}

function variableFor(key: Key, layer: Variables): Variable | undefined {
  const takesText = key.schema ? key.schema.type === 'string' : typeof key.node?.value === 'string'
  return variableNamesOf(key)
    .filter((name) => !isServiceLink(name, layer, takesText))
    .map((name) => layer.get(name))
    .find((variable) => variable && counts(variable, key))
}

/**
 * An empty variable clears a string. For other types it counts as unset, which is what compose
 * files mean by it.
 */
function counts({ text }: Variable, { schema }: Key): boolean {
  return text !== '' || schema?.type === 'string'
}

function nodeOf({ text, origin }: Variable, { schema, node }: Key, separator: RegExp): YamlNode {
  const isList = schema ? schema.type === 'array' : node?.items
  if (!isList) return YamlNode.from(text || null, origin)
  const items = text.split(separator).map((item) => item.trim())
  return YamlNode.from(items.filter(Boolean), origin)
}
