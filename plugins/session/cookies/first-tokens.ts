import { createHash, randomInt } from 'node:crypto'
import type { Context } from 'koa'
import type { Cookie } from './cookie.js'

/** The names are used in turn, which bounds what a browser can gather: about 40 bytes for each. */
const COOKIE_NAMES = 64
const DIGEST_LENGTH = 16

/**
 * Tabs that open at once, with no session, each start one, and the browser keeps only the last. So
 * each also gets a cookie of another name, with a digest of its CSRF secret. That shows later that
 * a token was given to this browser.
 */
export class FirstTokens {
  readonly #cookies: Cookie[]
  readonly #prefix: string
  #turn = randomInt(COOKIE_NAMES)

  constructor(sessionCookie: Cookie) {
    this.#prefix = `${sessionCookie.name}_tab`
    this.#cookies = Array.from({ length: COOKIE_NAMES }, (_, number) =>
      sessionCookie.named(this.#prefix + number),
    )
  }

  remember(ctx: Context, secret: string, seconds: number): void {
    this.#turn = (this.#turn + 1) % COOKIE_NAMES
    this.#cookies[this.#turn].write(ctx, digestOf(Buffer.from(secret, 'base64url')), seconds)
  }

  hasAny(ctx: Context): boolean {
    return ctx.get('Cookie').includes(this.#prefix)
  }

  has(ctx: Context, secret: Uint8Array): boolean {
    const digest = digestOf(secret)
    return this.#sentWith(ctx).some((sent) => sent.digest === digest)
  }

  forgetAll(ctx: Context): void {
    for (const cookie of new Set(this.#sentWith(ctx).map((sent) => sent.cookie))) cookie.clear(ctx)
  }

  #sentWith(ctx: Context): { cookie: Cookie; digest: string }[] {
    const sent = []
    // A cookie's name has no sign that means something in a pattern.
    const pattern = new RegExp(`(?:^|;) *${this.#prefix}(\\d\\d?)=([^;]*)`, 'g')
    for (const [, number, digest] of ctx.get('Cookie').matchAll(pattern)) {
      if (sent.push({ cookie: this.#cookies[Number(number)], digest }) === COOKIE_NAMES) break
    }
    return sent.filter(({ cookie }) => cookie)
  }
}

function digestOf(secret: Uint8Array): string {
  return createHash('sha256').update(secret).digest('base64url').slice(0, DIGEST_LENGTH)
}
