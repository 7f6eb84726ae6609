import { existsSync } from 'node:fs'
import type { Schema } from 'joi'
import { MyelinError } from './errors.js'
import { readText } from './text.js'
import { YamlNode, declaredKeys, memberSchema, objectIn } from './yaml-node.js'

/** One layer of variables, by name. */
export type Variables = Map<string, { text: string; origin: string }>

const QUOTED = String.raw`(?:"((?:\\[^]|[^"\\])*)"|'([^']*)')(?:#[^\n]*)?`
// `[^\S\n]` is any space within a line, such as the no-break space of text that was pasted from a web page.
const ASSIGNMENT = String.raw`(?:export[^\S\n]+)?([\w.-]+)[^\S\n]*=[^\S\n]*(?:${QUOTED}|(?![^\S\n]|["'])([^\n]*?))`
const LINE = new RegExp(String.raw`[^\S\n]*(?:${ASSIGNMENT})?[^\S\n]*(?:(?<!\S)#[^\n]*)?(?:\n|$)`, 'y')

/** Reads a `.env` file. Unlike dotenv, it refuses a line it cannot read, and `#` inside a value is text. */
export function readDotEnv(path: string): Variables {
  const variables: Variables = new Map()
  const source = existsSync(path) ? readText(path, '.env') : ''
  for (let offset = 0, line = 1; offset < source.length; offset = LINE.lastIndex) {
    LINE.lastIndex = offset
    const match = LINE.exec(source)
    if (!match) throw new MyelinError('E_DOTENV', `.env:${line}: expected NAME=value, with any quote closed.`)
    const [whole, name, double, single, bare] = match
    const text = double?.replace(/\\(["\\n])/g, (_, sign) => (sign === 'n' ? '\n' : sign)) ?? single ?? bare
    if (name) variables.set(name, { text, origin: `.env:${line} (${name})` })
    line += whole.split('\n').length - 1
  }
  return variables
}

export function processVariables(env: Record<string, string | undefined>): Variables {
  const set = Object.entries(env).filter((entry): entry is [string, string] => entry[1] !== undefined)
  return new Map(set.map(([name, text]) => [name, { text, origin: `environment (${name})` }]))
}

export function variableName(path: string[]): string {
  const joined = path.join('_')
  return joined.replace(/[^a-z\d]+/gi, '_').toUpperCase()
}

/** A value given with Joi's `meta()`, such as `{ secret: true }`. */
export function metaOf(schema: Schema | undefined, key: 'env' | 'secret' | 'file'): unknown {
  return (schema?.$_terms.metas as Record<string, unknown>[] | undefined)?.find((meta) => key in meta)?.[key]
}

/** What `variables` set under `path`. The names tried come from the schema, and from the keys that `node` has. */
export function overridesFrom(
  variables: Variables,
  path: string[],
  schema: Schema | undefined,
  node: YamlNode | undefined,
): YamlNode | undefined {
  if (schema ? schema.type === 'object' : node?.entries) {
    const found = new Map<string, YamlNode>()
    for (const key of new Set([...declaredKeys(schema).keys(), ...(node?.entries?.keys() ?? [])])) {
      const member = memberSchema(schema, key)
      const isUnknown = !member && declaredKeys(schema).size > 0
      const override = isUnknown ? undefined : overridesFrom(variables, [...path, key], member, node?.get(key))
      if (override) found.set(key, override)
    }
    return found.size ? new YamlNode(node?.origin ?? [...found.values()][0].origin, found) : undefined
  }
  // An empty variable clears a string. For other types it counts as unset, which is what compose files mean by it.
  const variable = [variableName(path), metaOf(schema, 'env') as string]
    .map((name) => variables.get(name))
    .find((candidate) => candidate && (candidate.text !== '' || schema?.type === 'string'))
  if (!variable || path.length < 2) return objectIn(schema) && overridesFrom(variables, path, objectIn(schema), node)
  const { text, origin } = variable
  if (schema ? schema.type !== 'array' : !node?.items) return YamlNode.from(text || null, origin)
  const items = text.split(',').map((item) => item.trim())
  return YamlNode.from(items.filter(Boolean), origin)
}
