import type { Schema, ValidationErrorItem } from 'joi'
import { MyelinError, suggest } from '../../errors.js'
import { declaredKeys, itemsOf, memberSchema, objectIn } from '../joi-internals.js'
import { isSecret } from '../secrets.js'
import type { YamlNode } from './node.js'

export interface Findings {
  errors: string[]
  /** Such as unknown keys that resemble no known one, which are left out of the result. */
  warnings: string[]
}

/**
 * Types and validates a node, adding what is wrong to `findings`. `label` is the node's own path in
 * messages.
 */
export function check(node: YamlNode, schema: Schema, label: string, findings: Findings): unknown {
  const input = node.typedBy(schema) ?? (schema.type === 'object' ? {} : undefined)
  const options = { abortEarly: false, errors: { label: false } } as const
  const { error, value } = schema.validate(input, options)
  const details = error?.details ?? []
  for (const detail of details) describe(detail, node, schema, label, findings)
  return details.length
    ? schema.validate(input, { ...options, stripUnknown: { objects: true } }).value
    : value
}

function describe(
  detail: ValidationErrorItem,
  root: YamlNode,
  schema: Schema,
  label: string,
  findings: Findings,
) {
  const { origin } = detail.path.reduce((node: YamlNode, key) => node.get(key) ?? node, root)
  const path = [label, ...detail.path].filter((part) => part !== '').join('.') || 'the file'
  const schemas: (Schema | undefined)[] = [schema]
  for (const key of detail.path) {
    const parent = schemas.at(-1)
    schemas.push(parent?.type === 'array' ? itemsOf(parent)[0] : memberSchema(parent, String(key)))
  }
  if (detail.type !== 'object.unknown') {
    // Joi quotes a value that fails a pattern.
    const message = schemas.some(isSecret)
      ? detail.message.replace(/^with value ".*" /s, '')
      : detail.message
    const hint = suggest(String(detail.context?.value), (detail.context?.valids ?? []).map(String))
    return findings.errors.push(`${origin}: ${path} ${message}.${hint}`)
  }
  const hint = suggest(String(detail.path.at(-1)), declaredKeys(objectIn(schemas.at(-2))).keys())
  return findings[hint ? 'errors' : 'warnings'].push(`${origin}: unknown key ${path}.${hint}`)
}

/**
 * Types a node by a Joi schema and validates it. One error, with `code`, lists every fault with its
 * file and line.
 */
export function validateYaml<T>(
  node: YamlNode,
  schema: Schema<T>,
  code: `E_${string}`,
  label = '',
): T {
  const findings: Findings = { errors: [], warnings: [] }
  const value = check(node, schema, label, findings)
  const faults = [...findings.errors, ...findings.warnings]
  if (faults.length) throw new MyelinError(code, faults.join('\n'))
  return value as T
}
