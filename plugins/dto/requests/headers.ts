import type { Request } from '../../routing/index.js'

/**
 * Messages by `headers.<name>` for the headers that differ. They never repeat a value, which may be
 * a secret.
 */
export function headerErrors(
  request: Request,
  headers: [string, string][],
): Record<string, string[]> | undefined {
  let errors: Record<string, string[]> | undefined
  for (const [name, wanted] of headers) {
    const given = request.ctx.get(name)
    const isContentType = name.toLowerCase() === 'content-type'
    if (isContentType ? matchesMediaType(given, wanted) : given === wanted) continue
    const fault = given ? 'has the wrong value' : 'is required'
    errors = {
      ...errors,
      [`headers.${name.toLowerCase()}`]: [isContentType ? `must be ${wanted}` : fault],
    }
  }
  return errors
}

/** Parameters such as a charset matter only if `wanted` has them. */
function matchesMediaType(given: string, wanted: string): boolean {
  const partsOf = (value: string) => value.toLowerCase().replace(/[\s"]/g, '').split(';')
  const [type, ...parameters] = partsOf(given)
  const [wantedType, ...wantedParameters] = partsOf(wanted)
  return (
    type === wantedType &&
    wantedParameters.every((parameter) => !parameter || parameters.includes(parameter))
  )
}
