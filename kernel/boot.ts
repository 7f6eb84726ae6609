import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Container } from 'inversify'
import Joi, { type Schema } from 'joi'
import { Application } from './application.js'
import { ConfigLayers } from './config/layers.js'
import { Config } from './config/config.js'
import { MyelinError } from './errors.js'
import { orderPlugins } from './plugin/order.js'
import { PluginLoader, pluginsSchema } from './plugin/loader.js'
import { type Plugin, sectionsOf } from './plugin/plugin.js'
import { Sources } from './sources/sources.js'
import { check } from './config/yaml/check.js'
import { YamlNode } from './config/yaml/node.js'

export interface BootOptions {
  /** The highest config layer. */
  config?: Record<string, unknown>
  /** Turned on beside those in the config. One with the name of a built-in plugin replaces it. */
  plugins?: Plugin[]
  /** Runs after `register` and before anything is resolved. */
  rebind?: (container: Container) => unknown
  /** Stands in for `process.env`. */
  env?: Record<string, string | undefined>
}

export const systemSchema = Joi.object({
  timezone: Joi.string()
    .custom(
      (timeZone: string) => new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone,
    )
    .messages({ 'any.custom': 'must be a time zone such as Europe/Oslo' }),
  base_path: Joi.string().default('.'),
  routes_path: Joi.string(),
  hook_timeout: Joi.number().positive().max(86_400).default(30),
  load: Joi.string().valid('auto', 'source', 'build').default('auto'),
})

/** Reads the config in `directory`, then registers and boots the plugins that it turns on. */
export async function boot(
  directory: string | URL = './config',
  options: BootOptions = {},
): Promise<Application> {
  const configDirectory = resolve(
    typeof directory === 'string' ? directory : fileURLToPath(directory),
  )
  const layers = new ConfigLayers(configDirectory, options.config ?? {}, options.env ?? process.env)

  // Plugins are found through `system`, so it is read early. Its faults are reported later, with all the others.
  const systemNode = layers.section('system', systemSchema) ?? YamlNode.from({}, 'default')
  const system = check(systemNode, systemSchema, 'system', { errors: [], warnings: [] }) as Record<
    string,
    string
  >
  const root = resolve(dirname(configDirectory), String(system.base_path ?? '.'))
  const sources = new Sources(root, system.load as 'auto')

  const plugins = orderPlugins(
    await new PluginLoader(layers, sources, root).load(options.plugins ?? []),
  )
  const config = new Config(layers, collectSchemas(plugins))
  if (system.timezone) process.env.TZ = system.timezone

  const app = new Application(
    { root, configDirectory, environment: layers.environment, config, sources },
    plugins,
  )
  await app.boot(options.rebind)
  return app
}

function collectSchemas(plugins: Plugin[]): Map<string, Schema> {
  const schemas = new Map<string, Schema>(
    Object.entries({ system: systemSchema, plugins: pluginsSchema }),
  )
  for (const plugin of plugins) {
    for (const [name, schema] of sectionsOf(plugin)) {
      if (schemas.has(name)) {
        const owner =
          plugins.find((other) => other !== plugin && name in (other.config ?? {}))?.name ??
          'the kernel'
        throw new MyelinError(
          'E_PLUGIN_INVALID',
          `${plugin.name} and ${owner} both claim the section "${name}".`,
        )
      }
      schemas.set(name, schema)
    }
  }
  return schemas
}
