import Joi from 'joi'

export interface StaticSettings {
  path: string
  /** In seconds. */
  max_age: number
  immutable: string[]
  index: boolean
}

export const DEFAULT_PUBLIC_PATH = 'public'
export const SECONDS_PER_YEAR = 365 * 86_400

export const staticSchema = Joi.object<StaticSettings>({
  path: Joi.string().default(DEFAULT_PUBLIC_PATH),
  max_age: Joi.number().integer().min(0).max(SECONDS_PER_YEAR).default(0),
  immutable: Joi.array()
    .items(Joi.string().pattern(/^\/[\w./~-]*$/, 'plain path, such as /assets'))
    .default([]),
  index: Joi.boolean().default(true),
})
