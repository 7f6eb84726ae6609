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
  return {
    ...converted(field, { ...request.query, ...form }),
    ...json,
    ...withoutValues(request.params),
    ...converted(field, request.params),
  }
}

/** Spread over other input, it hides these names, even where their own text converts to nothing. */
export function withoutValues(data: Data): Data {
  return Object.fromEntries(Object.keys(data).map((name) => [name, undefined]))
}

/** Undeclared keys stay, since a Joi or Standard schema has its own rule for them. */
function converted(field: Field | undefined, text: Data): Data {
  if (!field) return text
  const undeclared = Object.entries(text).filter(([name]) => !field.properties?.has(name))
  return { ...Object.fromEntries(undeclared), ...(fromText(field, text) as Data) }
}
