import { MyelinError, suggest } from '../../../kernel/index.js'

export const ROUTE_OPTIONS = ['name', 'filters', 'extra', 'request', 'body', 'meta']
export const GROUP_OPTIONS = ['prefix', 'filters']

/** Refuses what would otherwise be ignored: a misspelt or misplaced `filters` would leave a route unguarded. */
export function checkOptions(options: unknown, known: string[], origin: string): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new MyelinError(
      'E_ROUTE',
      `${origin}: the options must be an object, such as { filters: ['auth'] }.`,
    )
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key))
  if (unknown)
    throw new MyelinError(
      'E_ROUTE',
      `${origin}: unknown option "${unknown}".${suggest(unknown, known)}`,
    )
  const { body = false } = options as { body?: unknown }
  if (body !== false)
    throw new MyelinError(
      'E_ROUTE',
      `${origin}: "body" can only be false. Leave it out to parse the body.`,
    )
}
