import { Joi, MyelinError, suggest } from '../../../kernel/index.js'
import { sizeSchema } from '../../http/index.js'
import type { Route } from '../route.js'

export const ROUTE_OPTIONS = ['name', 'filters', 'extra', 'request', 'body', 'meta']
export const GROUP_OPTIONS = ['prefix', 'filters']

export const bodyLimitSchema = Joi.object<{ limit: number }>({ limit: sizeSchema.required() })

/**
 * Refuses what would otherwise be ignored: a misspelt or misplaced `filters` would leave a route
 * unguarded.
 */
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
}

/** Checks a route's `body` option, and gives what the route keeps of it. */
export function readBodyOption(body: unknown, origin: string): Pick<Route, 'body' | 'bodyLimit'> {
  if (body === undefined) return {}
  if (body === false) return { body }
  const { error, value } = bodyLimitSchema.validate(body)
  if (!error) return { bodyLimit: value.limit }
  const fault = `"body" must be false, or a limit such as { limit: '50mb' }.`
  throw new MyelinError('E_ROUTE', `${origin}: ${fault}`, { cause: error })
}
