import type { Context } from 'koa'
import { MyelinError } from '../../kernel/index.js'
import type { SessionSettings } from './settings.js'

/** What browsers keep of a name and its value. They drop a larger cookie without a word. */
const LARGEST = 4096

/** One HttpOnly cookie. Koa's own setter refuses `Secure` where TLS ends at a proxy that it does not know of. */
export class Cookie {
  readonly #attributes: string
  readonly #isSecure: boolean | undefined

  /** `isHttpsSite` says that browsers come over HTTPS, whatever reaches this process. */
  constructor(
    readonly name: string,
    { cookie_domain: domain, same_site: sameSite, secure }: SessionSettings,
    isHttpsSite: boolean,
  ) {
    const needsSecure = sameSite === 'none' || /^__(Host|Secure)-/i.test(name)
    if (needsSecure && secure === false) {
      const causes = 'session.same_site: none, or a session.cookie_name that starts with __Host- or __Secure-'
      throw new MyelinError('E_CONFIG', `session.secure cannot be false with ${causes}. Browsers refuse such a cookie.`)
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
  }

  read(ctx: Context): string | undefined {
    return (ctx.req.headers.cookie && ctx.cookies.get(this.name, { signed: false })) || undefined
  }

  write(ctx: Context, value: string, seconds: number): void {
    const size = this.name.length + value.length
    if (size > LARGEST) {
      const fault = `the session needs a cookie of ${size} bytes, and browsers keep ${LARGEST}.`
      throw new MyelinError('E_SESSION_TOO_LARGE', `${fault} Store less, or set session.storage to redis.`)
    }
    if (ctx.headerSent) {
      const remedy = 'Await session.save() before you write to the response.'
      throw new MyelinError('E_SESSION', `the session's cookie cannot be set, as the headers have been sent. ${remedy}`)
    }
    const secure = (this.#isSecure ?? ctx.secure) ? '; Secure' : ''
    const lines = [ctx.res.getHeader('Set-Cookie') ?? []].flat().map(String)
    const others = lines.filter((line) => !line.startsWith(`${this.name}=`))
    ctx.set('Set-Cookie', [...others, `${this.name}=${value}; Max-Age=${seconds}; ${this.#attributes}${secure}`])
  }

  clear(ctx: Context): void {
    this.write(ctx, '', 0)
  }
}
