import type { Context } from 'koa'
import { digestOf } from '../tokens.js'
import type { AuthUser, UserProvider } from '../user-provider.js'
import type { Guard } from './guard.js'

/** RFC 6750, section 2.1. */
const CREDENTIALS = /^bearer +([\w.~+/-]+=*)$/i

/** True for a malformed one too. */
export function hasBearer(ctx: Context): boolean {
  return /^bearer/i.test(ctx.get('Authorization'))
}

/** Knows a user by `Authorization: Bearer`. */
export class TokenGuard implements Guard {
  constructor(private readonly users: () => UserProvider) {}

  identify(ctx: Context): Promise<AuthUser | null> | undefined {
    return hasBearer(ctx) ? this.#owner(ctx.get('Authorization')) : undefined
  }

  challenge(ctx: Context): string {
    return hasBearer(ctx) ? 'Bearer error="invalid_token"' : 'Bearer'
  }

  async #owner(header: string): Promise<AuthUser | null> {
    const [, token] = CREDENTIALS.exec(header) ?? []
    if (!token) return null
    return (await this.users().findByToken?.(digestOf(token))) || null
  }
}
