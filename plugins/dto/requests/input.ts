import type { Request } from '../../routing/index.js'
import type { Field } from '../field.js'
import { fromText } from '../from-text.js'
import { type Data, isRecord } from '../records.js'

const FORM = /^\s*(application\/x-www-form-urlencoded|multipart\/form-data)\s*(;|$)/i
const JSON_TYPE = /^[^;]*[/+]json\s*(;|$)/i

/** Undefined unless the request has a JSON body. */
export function jsonOf(request: Request): unknown {
  return JSON_TYPE.test(request.ctx.get('Content-Type')) ? request.body : undefined
}

/**
 * The query, overlaid by the body and then by the path's parameters, with text converted to the types of `field`.
 * JSON that is not an object has no place for the others, and is the whole input.
 */
export function inputOf(request: Request, field: Field | undefined): unknown {
  const json = jsonOf(request)
  if (json !== undefined && !isRecord(json)) return json
  const form = FORM.test(request.ctx.get('Content-Type')) && isRecord(request.body) ? request.body : undefined
  const given = { ...converted(field, { ...request.query, ...form }), ...json }
  if (Object.keys(request.params).length === 0) return given
  return { ...given, ...withoutValues(request.params), ...converted(field, request.params) }
}

/** Spread over other input, it hides these names, even where their own text converts to nothing. */
export function withoutValues(data: Data): Data {
  return Object.fromEntries(Object.keys(data).map((name) => [name, undefined]))
}

/** Undeclared keys stay, since a Joi or Standard schema has its own rule for them. */
function converted(field: Field | undefined, text: Data): Data {
  if (!field) return text
  const declared = fromText(field, text) as Data
  const undeclared = Object.keys(text).filter((name) => !field.properties?.has(name))
  if (undeclared.length === 0) return declared
  return { ...Object.fromEntries(undeclared.map((name) => [name, text[name]])), ...declared }
}
