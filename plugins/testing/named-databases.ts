import { type Application, MyelinError } from '../../kernel/index.js'
import type { DatabaseOptions } from '../orm/index.js'

const SET_FOR_TESTS = /^boot option$|environments[\\/]test\.ya?ml(:\d+)*$/

/**
 * A test that was written for one database says nothing of another that the application has gained
 * since, and would write to the real one.
 */
export function checkNamedDatabases(app: Application): void {
  if (!app.hasPlugin('orm')) return
  const { config } = app
  const named = config.get<DatabaseOptions['connections']>('database.connections') ?? {}
  for (const [name, settings] of Object.entries(named)) {
    for (const key of addressKeys(settings).map((key) => `database.connections.${name}.${key}`)) {
      const origin = config.origin(key)
      if (SET_FOR_TESTS.test(origin)) continue
      throw new MyelinError(
        'E_CONFIG',
        `${origin}: ${key} is not set for tests, which would use the real database "${name}". ` +
          'Set it in the "config" option of createTestApp().',
      )
    }
  }
}

/** Those that say which database is meant. */
function addressKeys(settings: DatabaseOptions | undefined): string[] {
  const { url, name, replicas } = Object(settings) as DatabaseOptions
  return [...(url ? ['url'] : name ? ['name'] : []), ...(replicas?.length ? ['replicas'] : [])]
}
