import Joi from 'joi'

export interface StaticSettings {
  path: string
  /** In seconds. */
  max_age: number
  immutable: string[]
  index: boolean
}

/** In seconds. */
export const YEAR = 365 * 86_400

export const staticSchema = Joi.object<StaticSettings>({
  path: Joi.string().default('public'),
  max_age: Joi.number().integer().min(0).max(YEAR).default(0),
  immutable: Joi.array()
    .items(Joi.string().pattern(/^\/[\w./~-]*$/, 'plain path, such as /assets'))
    .default([]),
  index: Joi.boolean().default(true),
})
