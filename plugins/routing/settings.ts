import Joi from 'joi'
import { ClassCatalog, type ClassFolder } from '../../kernel/index.js'
import { PLAIN_PATH } from './matching/pattern.js'

export interface RoutingSettings {
  controller_paths: ClassFolder[]
  rewrites: Record<string, string>
  global_filters: string[]
  strict: boolean
  body_parser: 'myelin' | 'koa-body'
}

const path = Joi.string().pattern(PLAIN_PATH, 'path without a query, such as /home')

export const routingSchema = Joi.object<RoutingSettings>({
  controller_paths: ClassCatalog.schema.default(['src/controllers']),
  rewrites: Joi.object()
    .pattern(Joi.string(), path)
    .custom((rewrites: object, helpers) => {
      const faulty = Object.keys(rewrites).find((from) => path.validate(from).error)
      return faulty
        ? helpers.message({ custom: 'must start from a path, not from "{#faulty}"' }, { faulty })
        : rewrites
    })
    .default({}),
  global_filters: Joi.array().items(Joi.string()).default([]),
  strict: Joi.boolean().default(true),
  body_parser: Joi.string().valid('myelin', 'koa-body').default('myelin'),
}).meta({ file: true })
