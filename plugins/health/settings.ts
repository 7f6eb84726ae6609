import Joi from 'joi'

export interface HealthSettings {
  live_path: string
  ready_path: string
  /** In seconds. */
  timeout: number
  optional: string[]
  port: number | false
  host?: string
  /** In seconds. */
  max_stall: number
}

const EXPECTED_PORT = 'must be a port number, or false'
const path = Joi.string().pattern(/^\/[\w.~/-]*$/, 'path without a query, such as /healthz')

export const healthSchema = Joi.object<HealthSettings>({
  live_path: path.default('/health/live'),
  ready_path: path.default('/health/ready'),
  timeout: Joi.number().min(0.001).max(3600).default(2),
  optional: Joi.array().items(Joi.string()).single().default([]),
  port: Joi.alternatives(Joi.number().port(), Joi.boolean().valid(false))
    .default(false)
    .messages({ 'alternatives.match': EXPECTED_PORT, 'alternatives.types': EXPECTED_PORT }),
  host: Joi.string(),
  max_stall: Joi.number().min(0.1).max(3600).default(10),
}).custom((settings: HealthSettings, helpers) =>
  settings.live_path === settings.ready_path
    ? helpers.message({ custom: 'must have a live_path and a ready_path that differ' })
    : settings,
)
