import Joi from 'joi'
import type { ConfigLayers } from './layers.js'
import { check } from './yaml/check.js'
import { YamlNode } from './yaml/node.js'

export interface SystemSettings {
  timezone?: string
  base_path: string
  hook_timeout: number
  load: 'auto' | 'source' | 'build'
}

const canonicalZone = (timeZone: string) =>
  new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone

export const systemSchema = Joi.object<SystemSettings>({
  timezone: Joi.string()
    .custom(canonicalZone)
    .messages({ 'any.custom': 'must be a time zone such as Europe/Oslo' }),
  base_path: Joi.string().default('.'),
  hook_timeout: Joi.number().positive().max(86_400).default(30),
  load: Joi.string().valid('auto', 'source', 'build').default('auto'),
})

/**
 * Plugins are found through `system`, so it is read early. Its faults are reported with the rest.
 */
export function readSystemSettings(layers: ConfigLayers): SystemSettings {
  const node = layers.section('system', systemSchema) ?? YamlNode.from({}, 'default')
  return check(node, systemSchema, 'system', { errors: [], warnings: [] }) as SystemSettings
}
