import type { Request } from '../../routing/index.js'
import type { Field } from '../field.js'
import { fromText } from '../validation/from-text.js'
import { type Data, isRecord, put } from '../records.js'
import { assertCopyFits } from './copy-cost.js'
import { UnreadField, readFields } from './unread-field.js'

const FORM = /^\s*(application\/x-www-form-urlencoded|multipart\/form-data)\s*(;|$)/i
const JSON_TYPE = /^[^;]*[/+]json\s*(;|$)/i

/** Undefined unless the request has a JSON body. */
export function jsonOf(request: Request): unknown {
  return JSON_TYPE.test(request.ctx.get('Content-Type')) ? request.body : undefined
}

function formOf(request: Request): Data | undefined {
  return FORM.test(request.ctx.get('Content-Type')) && isRecord(request.body)
    ? request.body
    : undefined
}

/**
 * The query, overlaid by the body and then by the path's parameters, with text converted to the
 * types of `field`. JSON that is not an object has no place for the others, and is the whole input.
 * Undeclared keys stay, since a Joi or Standard schema has its own rule for them.
 */
export function inputOf(request: Request, field: Field | undefined): unknown {
  const json = jsonOf(request)
  const input = json !== undefined && !isRecord(json) ? json : allMembers(request, field, json)
  assertCopyFits(input)
  return input
}

function allMembers(request: Request, field: Field | undefined, json: Data | undefined): Data {
  const input: Data = {}
  const isUndeclared = (name: string) => !field?.properties?.has(name)
  for (const source of [request.query, formOf(request), json, request.params]) {
    for (const name in source) {
      if (isUndeclared(name))
        put(input, name, source === json ? json[name] : UnreadField.orValue(source, name))
    }
  }
  return Object.assign(input, declaredMembers(request, field, json))
}

/** As `inputOf`, without the undeclared keys, which are then never read. */
export function declaredInputOf(request: Request, field: Field): unknown {
  const json = jsonOf(request)
  if (json !== undefined && !isRecord(json)) return json
  return field.properties
    ? declaredMembers(request, field, json)
    : readFields(allMembers(request, field, json))
}

function declaredMembers(request: Request, field: Field | undefined, json: Data | undefined): Data {
  const { params, query } = request
  const form = formOf(request)
  const members: Data = {}
  const texts: Data = {}
  if (!field?.properties) return members
  for (const name of field.properties.keys()) {
    // The path hides the other sources, even where its own text converts to nothing.
    if (Object.hasOwn(params, name)) {
      put(members, name, undefined)
      put(texts, name, params[name])
    } else if (json && Object.hasOwn(json, name)) put(members, name, json[name])
    else if (form && Object.hasOwn(form, name)) put(texts, name, form[name])
    else if (Object.hasOwn(query, name)) put(texts, name, query[name])
  }
  return Object.assign(members, fromText(field, texts))
}

/** Spread over other input, it hides these names, even where their own text converts to nothing. */
export function withoutValues(data: Data): Data {
  return Object.fromEntries(Object.keys(data).map((name) => [name, undefined]))
}
