import type { JsonSchema } from '../../dto/index.js'
import type { Route } from '../../routing/index.js'
import type { Components } from './components.js'
import type { Operation, Parameter } from './document.js'
import { withoutNull } from './nullable.js'

const WITHOUT_BODY = ['GET', 'HEAD', 'DELETE', 'OPTIONS', 'TRACE']
const BODY_TYPES = ['application/json', 'application/x-www-form-urlencoded']

interface Input {
  /** Of all that the route validates, wherever in the request it is. */
  schema?: JsonSchema
  headers: Record<string, string>
  /** The names that the document has for the route's parameters. */
  pathNames: readonly string[]
}

/** Divides a route's input among path, headers, and query or body. */
export function inputsOf(
  route: Route,
  { schema, headers, pathNames }: Input,
  components: Components,
): Pick<Operation, 'parameters' | 'requestBody'> {
  const whole = components.resolve(schema ?? {})
  const properties = new Map(Object.entries((whole.properties ?? {}) as Record<string, JsonSchema>))
  const inPath = route.parameters.map((name, index): Parameter => {
    return {
      name: pathNames[index],
      in: 'path',
      required: true,
      schema: properties.get(name) ?? { type: 'string' },
    }
  })
  const isFree = (name: string) =>
    !route.parameters.includes(name) && !Object.hasOwn(route.extra ?? {}, name)
  const free = [...properties].filter(([name]) => isFree(name))
  const required = ((whole.required ?? []) as string[]).filter(isFree)

  const isContentType = ([name]: string[]) => name.toLowerCase() === 'content-type'
  // The value that a header must have may be a secret, so only its name is published.
  const inHeaders = Object.entries(headers)
    .filter((header) => !isContentType(header))
    .map(([name]): Parameter => ({
      name,
      in: 'header',
      required: true,
      schema: { type: 'string' },
    }))
  const parameters = [...inPath, ...inHeaders]
  const contentType = Object.entries(headers).find(isContentType)?.[1]

  const takesBody = !WITHOUT_BODY.includes(route.method)
  if (!takesBody || route.body === false) {
    for (const [name, member] of free) {
      const isObject = components.resolve(withoutNull(member)).type === 'object'
      const style = isObject ? ({ style: 'deepObject', explode: true } as const) : {}
      parameters.push({
        name,
        in: 'query',
        required: required.includes(name),
        ...style,
        schema: member,
      })
    }
  }
  const described = parameters.map((each) => ({
    ...each,
    description: each.schema.description as string | undefined,
  }))
  const inputs = described.length ? { parameters: described } : {}
  if (takesBody && route.body === false) {
    return {
      ...inputs,
      requestBody: { required: false, content: { [contentType ?? '*/*']: { schema: {} } } },
    }
  }
  if (!schema || !takesBody || (properties.size && !free.length)) return inputs

  const body =
    free.length === properties.size
      ? schema
      : { ...whole, properties: Object.fromEntries(free), required }
  const content = Object.fromEntries(
    (contentType ? [contentType] : BODY_TYPES).map((type) => [type, { schema: body }]),
  )
  return {
    ...inputs,
    requestBody: { required: required.length > 0 || contentType !== undefined, content },
  }
}
