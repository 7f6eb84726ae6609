import { YamlNode } from '../../../kernel/index.js'
import type { Field } from '../field.js'
import { mapOf, refusal, textOf, unknownWord } from './nodes.js'

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']
const FIELD_LISTS = ['properties', 'parameters', 'dto']
const KEYS = ['method', 'headers', ...FIELD_LISTS]
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/

/** What a route demands of its requests. */
export interface RequestDefinition {
  /** Of its file in requests/, if it has one. */
  name?: string
  method?: string
  /** The value that each of these headers must have. */
  headers: Record<string, string>
  field: Field
}

interface FieldSources {
  inline(fields: YamlNode): Field
  named(name: string, origin: string): Field
}

/** Reads a request file, whose keys stand under `request` or at the top. */
export function readRequest(file: YamlNode, sources: FieldSources): RequestDefinition {
  const wrapped = mapOf(file, 'a request file', ['request', ...KEYS]).get('request')
  const stray = wrapped && KEYS.find((key) => file.get(key))
  if (stray) throw refusal(file.get(stray)!, `"${stray}" belongs under "request". Indent it.`)
  const request = mapOf(wrapped ?? file, 'request', KEYS)

  const [fields, second] = FIELD_LISTS.flatMap((key) => request.get(key) ?? [])
  if (second) throw refusal(second, `a request takes only one of ${FIELD_LISTS.join(', ')}.`)
  const name = request.get('dto')?.text
  const field =
    name === undefined
      ? sources.inline(fields ?? YamlNode.from({}, file.origin))
      : sources.named(name, fields.origin)
  return {
    method: methodOf(request.get('method')),
    headers: headersOf(request.get('headers')),
    field,
  }
}

function methodOf(node: YamlNode | undefined): string | undefined {
  if (!node) return undefined
  const method = textOf(node, 'method').toUpperCase()
  if (!METHODS.includes(method)) throw unknownWord(node, 'method', method, METHODS)
  return method
}

function headersOf(node: YamlNode | undefined): Record<string, string> {
  const headers = [...(node ? mapOf(node, 'headers') : [])].map(([name, value]) => {
    if (!HEADER_NAME.test(name)) throw refusal(value, `"${name}" cannot be the name of a header.`)
    return [name, textOf(value, `the header ${name}`)]
  })
  return Object.fromEntries(headers)
}
