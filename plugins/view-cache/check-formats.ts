import { type Application, MyelinError, suggest } from '../../kernel/index.js'
import { Logger } from '../logging/index.js'
import { ViewFormat } from '../mvc/index.js'
import { type CacheSettings, FORMAT_DEFAULTS } from './settings.js'

/**
 * Treats a name under `cache.views` as any config key: a near miss stops the boot, and any other
 * unknown one warns.
 */
export function checkFormats(app: Application, settings: CacheSettings): void {
  const known = [
    ...Object.keys(FORMAT_DEFAULTS),
    ...app.container.getAll(ViewFormat).map(({ name }) => name),
  ]
  for (const name of Object.keys(settings.views).filter((format) => !known.includes(format))) {
    const hint = suggest(name, known)
    const message = `${app.config.origin(`cache.views.${name}`)}: cache.views.${name} names no view format.${hint}`
    if (hint) throw new MyelinError('E_CONFIG', message)
    app.container.get(Logger).warn(message)
  }
}
