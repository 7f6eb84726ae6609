import { randomBytes } from 'node:crypto'
import type { Context } from 'koa'
import { providedBy } from '../../kernel/index.js'
import { type Directives, NONE } from './directives.js'
import type { CspSettings } from './settings.js'

/** The content security policy as a header. */
@providedBy('security')
export class ContentPolicy {
  readonly header: string
  readonly text: string
  readonly #directives: Directives

  constructor({ enabled, report_only, directives }: CspSettings) {
    this.header = report_only ? 'Content-Security-Policy-Report-Only' : 'Content-Security-Policy'
    this.text = enabled ? textOf(directives) : ''
    this.#directives = directives
  }

  /** Makes a nonce, and lets this response's policy accept it. Call it once for a response. */
  issueNonce(ctx: Context): string {
    const nonce = randomBytes(16).toString('hex')
    // A route that has set a policy of its own keeps it.
    const isOurs = this.text !== '' && ctx.res.getHeader(this.header) === this.text
    if (isOurs) ctx.set(this.header, textOf(withNonce(this.#directives, nonce)))
    return nonce
  }
}

function withNonce(directives: Directives, nonce: string): Directives {
  const extended = { ...directives }
  for (const kind of ['script_src', 'style_src']) {
    const name = directives[`${kind}_elem`] ? `${kind}_elem` : kind
    const sources = directives[name] || directives.default_src
    if (!Array.isArray(sources) || sources.includes(NONE) || allowsAllInline(sources)) continue
    extended[name] = [...sources, `'nonce-${nonce}'`]
  }
  return extended
}

/**
 * A nonce would take this permission away: browsers ignore 'unsafe-inline' beside one, as they do
 * beside these.
 */
function allowsAllInline(sources: string[]): boolean {
  return (
    sources.includes("'unsafe-inline'") &&
    !sources.some((source) => /^'(strict-dynamic|sha\d+-)/.test(source))
  )
}

function textOf(directives: Directives): string {
  const parts: string[] = []
  for (const [key, sources] of Object.entries(directives)) {
    const name = key.replaceAll('_', '-')
    if (sources) parts.push(sources === true ? name : `${name} ${sources.join(' ')}`)
  }
  return parts.join('; ')
}
