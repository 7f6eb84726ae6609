import Joi from 'joi'

export interface OpenApiSettings {
  title: string
  version: string
  description?: string
  servers: string[]
  include: string[]
  serve: boolean
  json_path: string
  page_path: string
  filters: string[]
}

const path = Joi.string().pattern(/^\/[\w./~-]*$/, 'plain path, such as /api')

export const openApiSchema = Joi.object<OpenApiSettings>({
  title: Joi.string().default('API'),
  version: Joi.string().default('1.0.0'),
  description: Joi.string(),
  servers: Joi.array()
    .items(Joi.string().uri({ allowRelative: true }))
    .default([]),
  include: Joi.array().items(path).default(['/']),
  serve: Joi.boolean().default(true),
  json_path: path.default('/openapi.json'),
  page_path: path.default('/openapi'),
  filters: Joi.array().items(Joi.string()).default([]),
})
