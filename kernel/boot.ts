import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Container } from 'inversify'
import { Application } from './application.js'
import { Config } from './config/config.js'
import { ConfigLayers } from './config/layers.js'
import { collectSchemas, straySections } from './config/sections.js'
import { readSystemSettings } from './config/system-settings.js'
import { PluginLoader } from './plugin/loader.js'
import { orderPlugins } from './plugin/order.js'
import type { Plugin } from './plugin/plugin.js'
import { applicationRoot, pluginRoots } from './sources/root.js'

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

/** Reads the config in `directory`, then registers and boots the plugins that it turns on. */
export async function boot(
  directory: string | URL = './config',
  options: BootOptions = {},
): Promise<Application> {
  const given = typeof directory === 'string' ? directory : fileURLToPath(directory)
  const configDirectory = resolve(given)
  const layers = new ConfigLayers(configDirectory, options.config ?? {}, options.env ?? process.env)
  const system = readSystemSettings(layers)
  const folder = resolve(dirname(configDirectory), String(system.base_path ?? '.'))
  const root = applicationRoot(folder, configDirectory, system.load)

  const loaded = await new PluginLoader(layers, root).load(options.plugins ?? [])
  const plugins = orderPlugins(loaded)
  const roots = [root, ...(await pluginRoots(plugins, root))]

  const schemas = collectSchemas(plugins)
  const config = new Config(layers, schemas)
  config.warnings.push(...straySections(layers, [...schemas.keys()]))
  if (system.timezone) process.env.TZ = system.timezone

  const app = new Application({ environment: layers.environment, config, roots }, plugins)
  await app.boot(options.rebind)
  return app
}
