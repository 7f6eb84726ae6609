import Joi from 'joi'
import { localUrl } from './local-url.js'

export interface AuthSettings {
  login_path: string
  home_path: string
  cache_control: string
  max_waiting: number
}

export const DEFAULT_MAX_WAITING = 64

const path = Joi.string().custom(
  (text: string, helpers) =>
    localUrl(text) ??
    helpers.message({ custom: '{{#label}} must be a path of this site, such as /login' }),
)

export const authSchema = Joi.object<AuthSettings>({
  login_path: path.default('/login'),
  home_path: path.default('/'),
  // Under any other value, the Back button can show a page after the logout.
  cache_control: Joi.string()
    .pattern(/^[ -~]+$/, 'header value')
    .default('private, no-cache'),
  max_waiting: Joi.number().integer().min(1).default(DEFAULT_MAX_WAITING),
})
