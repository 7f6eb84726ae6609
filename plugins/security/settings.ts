import { validateHeaderName, validateHeaderValue } from 'node:http'
import Joi from 'joi'
import { type Directives, directivesSchema } from './directives.js'

export interface CspSettings {
  enabled: boolean
  report_only: boolean
  directives: Directives
}

export interface HstsSettings {
  enabled: boolean
  /** In seconds. */
  max_age: number
  include_subdomains: boolean
  preload: boolean
}

export interface CorsSettings {
  origins: string[]
  paths: string[]
  credentials: boolean
  methods: string[]
  allow_headers?: string[]
  expose_headers: string[]
  /** In seconds. */
  max_age: number
}

export interface SecuritySettings {
  csp: CspSettings
  hsts: HstsSettings
  cors: CorsSettings
  headers: Record<string, string | false>
}

const YEAR = 365 * 86_400
const seconds = Joi.number().integer().min(0)
const headerName = Joi.string().pattern(/^[\w*-]+$/, 'header name')

/** Spelt as a browser sends it: in lower case, with no default port and no slash at the end. */
const origin = Joi.string().custom((text: string, helpers) => {
  if (text === '*') return text
  if (!/^[a-z][a-z\d+.-]*:\/\/[^\s/\\?#@*,]+\/?$/i.test(text) || !URL.canParse(text)) {
    return helpers.message({
      custom: 'must be "*" or an origin such as https://example.com, with no path or wildcard',
    })
  }
  const { protocol, host } = new URL(text)
  return `${protocol}//${host}`
})

const headers = Joi.object()
  .pattern(
    Joi.string(),
    Joi.alternatives(Joi.string().invalid('false').insensitive(), Joi.boolean().valid(false)),
  )
  .custom((given: SecuritySettings['headers'], helpers) => {
    for (const [name, value] of Object.entries(given)) {
      if (/^content-security-policy/i.test(name)) {
        return helpers.message(
          { custom: 'must not hold {#name}. Set it under security.csp' },
          { name },
        )
      }
      try {
        validateHeaderName(name)
        validateHeaderValue(name, String(value))
      } catch {
        return helpers.message(
          { custom: 'has a character that HTTP forbids in the name or value of {#name}' },
          { name },
        )
      }
    }
    return given
  })

export const securitySchema = Joi.object<SecuritySettings>({
  csp: Joi.object<CspSettings>({
    enabled: Joi.boolean().default(true),
    report_only: Joi.boolean().default(false),
    directives: directivesSchema.default(),
  }).default(),
  hsts: Joi.object<HstsSettings>({
    enabled: Joi.boolean().default(true),
    max_age: seconds.default(YEAR),
    include_subdomains: Joi.boolean().default(false),
    preload: Joi.boolean().default(false),
  }).default(),
  cors: Joi.object<CorsSettings>({
    origins: Joi.array().items(origin).default([]),
    paths: Joi.array()
      .items(Joi.string().pattern(/^\/[\w./~-]*$/, 'plain path, such as /api'))
      .default(['/']),
    credentials: Joi.boolean().default(false),
    methods: Joi.array()
      .items(
        Joi.string()
          .uppercase()
          .pattern(/^[A-Z-]+$/, 'method'),
      )
      .default(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE']),
    allow_headers: Joi.array().items(headerName).min(1),
    expose_headers: Joi.array().items(headerName).default([]),
    max_age: seconds.default(600),
  }).default(),
  headers: headers.default({}),
})
