import Joi from 'joi'
import type { RouteMetaSchema } from '../routing/index.js'

export interface ResponseOptions {
  description?: string
  /** The name of a DTO, a DTO factory, or a Joi or Standard Schema. */
  dto?: string | object
  /** Whether the body is an array of `dto`. */
  list?: boolean
}

/** What a route says of itself under `meta.openapi`. */
export interface OperationOptions {
  summary?: string
  description?: string
  tags?: string[]
  deprecated?: boolean
  /** Leaves the route out of the document. */
  hidden?: boolean
  /** By status. A string is the name of a DTO. */
  responses?: Record<string, string | ResponseOptions>
}

declare module '../routing/index.js' {
  interface RouteMeta {
    openapi?: OperationOptions
  }
}

const response = Joi.object({
  description: Joi.string(),
  dto: Joi.any(),
  list: Joi.boolean(),
}).with('list', 'dto')

export const operationOptions: RouteMetaSchema = {
  name: 'openapi',
  schema: Joi.object<OperationOptions>({
    summary: Joi.string(),
    description: Joi.string(),
    tags: Joi.array().items(Joi.string()),
    deprecated: Joi.boolean(),
    hidden: Joi.boolean(),
    responses: Joi.object().pattern(
      /^([1-5](\d\d|XX)|default)$/,
      Joi.alternatives(Joi.string(), response),
    ),
  }),
}
