import type { Context } from 'koa'
import { MyelinError } from '../../../kernel/index.js'
import type { SessionSettings } from '../settings.js'

/** What browsers keep of a name and its value. They drop a larger cookie without a word. */
const MAX_COOKIE_BYTES = 4096
/** Each one that is tried may cost a decryption and a call to Redis. */
const MAX_COOKIES_OF_ONE_NAME = 3

/**
 * One HttpOnly cookie. Koa's own setter refuses `Secure` where TLS ends at a proxy that it does not
 * know of.
 */
export class Cookie {
  readonly #attributes: string
  readonly #isSecure: boolean | undefined
  readonly #pattern: RegExp

  /** `isHttpsSite` says that browsers come over HTTPS, whatever reaches this process. */
  constructor(
    readonly name: string,
    private readonly settings: SessionSettings,
    private readonly isHttpsSite: boolean,
  ) {
    const { cookie_domain: domain, same_site: sameSite, secure } = settings
    const needsSecure = sameSite === 'none' || /^__(Host|Secure)-/i.test(name)
    if (needsSecure && secure === false) {
      const causes =
        'session.same_site: none, or a session.cookie_name that starts with __Host- or __Secure-'
      throw new MyelinError(
        'E_CONFIG',
        `session.secure cannot be false with ${causes}. Browsers refuse such a cookie.`,
      )
    }
    if (domain && /^__Host-/i.test(name)) {
      throw new MyelinError(
        'E_CONFIG',
        'a session.cookie_name that starts with __Host- takes no session.cookie_domain.',
      )
    }
    this.#isSecure = needsSecure || (secure ?? (isHttpsSite || undefined))
    const scope = domain ? `Path=/; Domain=${domain}` : 'Path=/'
    this.#attributes = `${scope}; HttpOnly; SameSite=${sameSite[0].toUpperCase()}${sameSite.slice(1)}`
    this.#pattern = new RegExp(`(?:^|;) *${name}="?([^;"]+)`, 'g')
  }

  /** Another cookie with the same attributes. */
  named(name: string): Cookie {
    return new Cookie(name, this.settings, this.isHttpsSite)
  }

  isSent(ctx: Context): boolean {
    return this.read(ctx).length > 0
  }

  /**
   * A browser sends a name once for each path and domain that set it, so a stale value may come
   * before the live one.
   */
  read(ctx: Context): string[] {
    const header = ctx.req.headers.cookie
    const values: string[] = []
    this.#pattern.lastIndex = 0
    while (header && values.length < MAX_COOKIES_OF_ONE_NAME) {
      const match = this.#pattern.exec(header)
      if (!match) break
      values.push(match[1])
    }
    return values
  }

  write(ctx: Context, value: string, seconds: number): void {
    const size = this.name.length + value.length
    if (size > MAX_COOKIE_BYTES) {
      const fault = `the session needs a cookie of ${size} bytes, and browsers keep ${MAX_COOKIE_BYTES}.`
      throw new MyelinError(
        'E_SESSION_TOO_LARGE',
        `${fault} Store less, or set session.storage to redis.`,
      )
    }
    if (ctx.headerSent) {
      const remedy = 'Await session.save() before you write to the response.'
      throw new MyelinError(
        'E_SESSION',
        `the session's cookie cannot be set, as the headers have been sent. ${remedy}`,
      )
    }
    const secure = (this.#isSecure ?? ctx.secure) ? '; Secure' : ''
    const lines = [ctx.res.getHeader('Set-Cookie') ?? []].flat().map(String)
    const others = lines.filter((line) => !line.startsWith(`${this.name}=`))
    ctx.set('Set-Cookie', [
      ...others,
      `${this.name}=${value}; Max-Age=${seconds}; ${this.#attributes}${secure}`,
    ])
  }

  clear(ctx: Context): void {
    this.write(ctx, '', 0)
  }
}
