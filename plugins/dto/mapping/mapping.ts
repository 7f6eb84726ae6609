import { MyelinError, suggest } from '../../../kernel/index.js'
import type { Field } from '../field.js'

const MAX_SEGMENTS = 32

/** One line of a map: where a value is read, and where it goes. */
export interface Mapping {
  source: string[]
  /** Starts with `dto` or the DTO's name. */
  target: string[]
  origin: string
}

/** The step into every item of a list. */
export const EACH = Symbol('each item')
export type Step = string | number | typeof EACH

/**
 * A target, as the way through one definition. `field` is absent inside an object or list that
 * holds any data.
 */
export interface Target {
  steps: Step[]
  field?: Field
}

export function mappingError(origin: string, message: string): MyelinError {
  return new MyelinError('E_MAPPING', `${origin}: ${message}`)
}

export function parseMapping(source: string, target: string, origin: string): Mapping {
  const mapping = { source: segmentsOf(source, origin), target: segmentsOf(target, origin), origin }
  if (mapping.target.length > 1 || target === 'dto') return mapping
  throw mappingError(
    origin,
    `the target "${target}" must start with "dto." or the DTO's name. Did you mean "dto.${target}"?`,
  )
}

function segmentsOf(path: string, origin: string): string[] {
  const segments = path.split('.')
  if (segments.some((segment) => !segment || segment !== segment.trim())) {
    throw mappingError(
      origin,
      `"${path}" is not a path. Join names with single dots, as in "user.address.city".`,
    )
  }
  if (/\[[\d*]*\]|(?:^|\.)\*(?:\.|$)/.test(path)) {
    throw mappingError(
      origin,
      `"${path}" needs no [] or *. Write "phones.type" for every item, or "phones.0.type".`,
    )
  }
  if (segments.includes('__proto__'))
    throw mappingError(origin, `"__proto__" cannot be part of the path "${path}".`)
  if (segments.length > MAX_SEGMENTS)
    throw mappingError(origin, `"${path}" has more than ${MAX_SEGMENTS} parts.`)
  return segments
}

export function isIndex(segment: string | undefined): boolean {
  return /^\d{1,4}$/.test(segment ?? '')
}

/**
 * Finds a mapping's target in a definition, or throws. `name` is the base name of the definition's
 * file.
 */
export function resolveTarget(
  { target, origin }: Mapping,
  root: Field,
  name: string | undefined,
): Target {
  const refuse = (reason: string) =>
    mappingError(origin, `the target "${target.join('.')}" ${reason}`)
  const [first, ...segments] = target
  const starts = [...new Set(['dto', name ?? 'dto'])]
  if (first !== 'target' && !starts.includes(first))
    throw refuse(`must start with "${starts.join('" or "')}".${suggest(first, starts)}`)

  const steps: Step[] = []
  let field: Field | undefined = root
  for (let at = 0; at < segments.length;) {
    const segment = segments[at]
    if (field?.type === 'array') {
      field = field.items
      steps.push(isIndex(segment) ? Number(segment) : EACH)
      if (isIndex(segment) || (segment === 'item' && !field?.properties?.has(segment))) at++
      continue
    }
    const parent = target.slice(0, at + 1).join('.')
    if (field && field.type !== 'object')
      throw refuse(`leads into "${parent}", which is of type ${field.type}.`)
    const properties: Field['properties'] =
      field?.properties ?? (field === root ? new Map() : undefined)
    if (properties && !properties.has(segment)) {
      throw refuse(
        `does not exist: "${parent}" has no property "${segment}".${suggest(segment, properties.keys())}`,
      )
    }
    field = properties?.get(segment)
    steps.push(segment)
    at++
  }
  return { steps, field }
}
