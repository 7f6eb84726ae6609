import Joi from 'joi'

export interface ViewSettings {
  path: string
  markdown_html: boolean
}

export const DEFAULT_VIEWS_PATH = 'resources/views'

export const viewsSchema = Joi.object<ViewSettings>({
  path: Joi.string().default(DEFAULT_VIEWS_PATH),
  markdown_html: Joi.boolean().default(false),
})
