import { join } from 'node:path'
import type { ObjectSchema, Schema } from 'joi'
import { MyelinError, suggest } from '../errors.js'
import { type Plugin, sectionsOf } from '../plugin/plugin.js'
import { pluginsSchema } from '../plugin/switches.js'
import { PACKAGE_ROOT } from '../sources/package-root.js'
import type { ConfigLayers } from './layers.js'
import { systemSchema } from './system-settings.js'
import { loadYaml } from './yaml/file.js'

/** The schema of each section that has an owner. `system.x` adds the key `x` to the kernel's. */
export function collectSchemas(plugins: Plugin[]): Map<string, Schema> {
  const schemas = new Map<string, Schema>([
    ['system', systemSchema],
    ['plugins', pluginsSchema],
  ])
  const kernelKeys = Object.keys(systemSchema.describe().keys).map((key) => `system.${key}`)
  const owners = new Map([...schemas.keys(), ...kernelKeys].map((name) => [name, 'the kernel']))

  for (const plugin of plugins) {
    for (const [name, schema] of sectionsOf(plugin)) {
      if (owners.has(name)) {
        const fault = `${plugin.name} and ${owners.get(name)} both claim the section "${name}".`
        throw new MyelinError('E_PLUGIN_INVALID', fault)
      }
      owners.set(name, plugin.name)
      const key = /^system\.(\w+)$/.exec(name)?.[1]
      const system = schemas.get('system') as ObjectSchema
      if (key) schemas.set('system', system.keys({ [key]: schema }))
      else schemas.set(name, schema)
    }
  }
  return schemas
}

/**
 * A warning for each section of a YAML file that was probably meant for a plugin that does not read
 * it. Any other section without an owner is the application's own.
 */
export function straySections(layers: ConfigLayers, owned: string[]): string[] {
  const unowned = [...layers.sectionsInFiles].filter(([name]) => !owned.includes(name))
  if (!unowned.length) return []
  const builtIn = loadYaml(join(PACKAGE_ROOT, 'config/sections.yaml'), PACKAGE_ROOT).entries!

  return unowned.flatMap(([name, { origin }]) => {
    const plugin = builtIn.get(name)?.text
    if (plugin) {
      const fault = `${origin}: the section "${name}" has no effect while the ${plugin} plugin is off.`
      return `${fault} Set plugins.${plugin} to true, or remove the section.`
    }
    const hint = suggest(name, [...owned, ...builtIn.keys()])
    return hint ? `${origin}: no plugin reads the section "${name}".${hint}` : []
  })
}
