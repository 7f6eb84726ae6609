import Joi from 'joi'

export interface DtoSettings {
  paths?: string[]
  requests_path?: string
}

export const dtoSchema = Joi.object<DtoSettings>({
  paths: Joi.array().items(Joi.string()),
  requests_path: Joi.string(),
})
