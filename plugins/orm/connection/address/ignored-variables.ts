import type { Config } from '../../../../kernel/index.js'
import type { DatabaseSettings } from '../../settings.js'
import { withUrl } from './address.js'
import { DIALECTS } from './url.js'

const ADDRESS_KEYS = ['adapter', 'host', 'port', 'name', 'user'] as const
/** The origin of a value from the environment or from a .env file ends in the variable's name. */
const VARIABLE = /\((\w+)\)$/

/** The variables that name another database than `url` does, which wins over them. */
export function variablesIgnoredForUrl(
  section: string,
  settings: DatabaseSettings,
  config: Config,
): string[] {
  if (!settings.url) return []
  const used = withUrl(settings)
  const usualPort = used.adapter === 'postgres' ? 5432 : 3306
  const given = { ...settings, adapter: DIALECTS.get(settings.adapter ?? '') }
  return ADDRESS_KEYS.flatMap((key) => {
    const value = key === 'port' ? (used.port ?? usualPort) : used[key]
    const isUsed =
      given[key] === value && (used.adapter !== 'sqlite' || key === 'adapter' || key === 'name')
    if (given[key] === undefined || isUsed) return []
    return VARIABLE.exec(config.origin(`${section}.${key}`))?.[1] ?? []
  })
}
