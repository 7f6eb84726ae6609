import type { Application } from '../../kernel/index.js'
import type { SecurityScheme } from '../openapi/index.js'
import { filtersNeeding } from './filters.js'
import { boundProvider } from './user-provider.js'

export function sessionScheme({ config }: Application): SecurityScheme {
  const description =
    'Set by logging in. A request that changes something may need a CSRF token too.'
  return {
    name: 'session',
    filters: filtersNeeding('session'),
    definition: {
      type: 'apiKey',
      in: 'cookie',
      name: config.get('session.cookie_name', ''),
      description,
    },
  }
}

export function tokenScheme({ container }: Application): SecurityScheme {
  const takesTokens = boundProvider(container)?.findByToken
  return {
    name: 'token',
    filters: takesTokens ? filtersNeeding('token') : [],
    definition: { type: 'http', scheme: 'bearer' },
  }
}
