import Joi from 'joi'

export interface ViewSettings {
  path: string
  markdown_html: boolean
}

export const viewsSchema = Joi.object<ViewSettings>({
  path: Joi.string().default('resources/views'),
  markdown_html: Joi.boolean().default(false),
})
