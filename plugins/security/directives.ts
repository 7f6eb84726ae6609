import Joi from 'joi'

/** By their names in config, such as `script_src`. A directive that is false is left out. */
export type Directives = Record<string, string[] | boolean | undefined>

export const SELF = "'self'"
export const NONE = "'none'"

const KEYWORD =
  /^(self|none|script|strict-dynamic|report-sample|allow-duplicates|inline-speculation-rules)$/
const KEYWORD_FAMILY = /^((wasm-)?unsafe-[a-z]+|sha(256|384|512)-[\w+/=-]+)$/
const NONE_OR_FALSE = 'Write none to allow nothing, or false to drop the directive'

/**
 * YAML takes the quotes off `'self'`, and without them a browser would read it as the name of a
 * host.
 */
function quoted(source: string): string {
  return KEYWORD.test(source) || KEYWORD_FAMILY.test(source) ? `'${source}'` : source
}

const source = Joi.string()
  .trim()
  .pattern(/[^\s!-~]|[;,]/, { invert: true })
  .messages({
    'string.base': 'must be text. In YAML, a scheme needs quotes: "data:"',
    'string.pattern.invert.base':
      'must be plain ASCII with no comma or semicolon. Write several sources as a list',
  })

/** One value stands for a list of one, so `false` arrives here as text. */
const directive = Joi.array()
  .items(source)
  .min(1)
  .custom((texts: unknown[], helpers) => {
    const list = texts.flatMap((text) => String(text).split(/\s+/)).map(quoted)
    if (list.length === 1 && list[0].toLowerCase() === 'false') return false
    if (list.some((each) => /^(true|false|yes|no|on|off)$/i.test(each))) {
      return helpers.message({ custom: `must list sources. ${NONE_OR_FALSE}` })
    }
    if (list.some((each) => /^'?nonce-/.test(each))) {
      return helpers.message({ custom: 'must not hold a fixed nonce. Read @cspNonce in the view' })
    }
    if (list.includes(NONE) && list.length > 1)
      return helpers.message({ custom: 'must not mix none with sources' })
    return list
  })
  .messages({ 'array.min': `must not be empty. ${NONE_OR_FALSE}` })

const UNSET = [
  ...[
    'script_src',
    'script_src_elem',
    'script_src_attr',
    'style_src',
    'style_src_elem',
    'style_src_attr',
  ],
  ...[
    'child_src',
    'connect_src',
    'font_src',
    'frame_src',
    'manifest_src',
    'media_src',
    'worker_src',
  ],
  ...['sandbox', 'require_trusted_types_for', 'trusted_types', 'report_to', 'report_uri'],
]

export const directivesSchema = Joi.object<Directives>({
  default_src: directive.default([SELF]),
  base_uri: directive.default([SELF]),
  form_action: directive.default([SELF]),
  frame_ancestors: directive.default([SELF]),
  img_src: directive.default([SELF, 'data:']),
  object_src: directive.default([NONE]),
  ...Object.fromEntries(UNSET.map((name) => [name, directive])),
  upgrade_insecure_requests: Joi.boolean().default(false),
})
