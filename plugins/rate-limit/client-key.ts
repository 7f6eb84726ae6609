import { createHash } from 'node:crypto'
import type { Context } from 'koa'
import { MyelinError } from '../../kernel/index.js'
import { Request } from '../routing/index.js'
import type { NetworkOf } from './network.js'
import type { RateLimiterSettings } from './settings.js'

type Identity = string | number | bigint | null | undefined

/**
 * Says whom a request is counted for. With null, undefined or an empty string, it is counted for
 * its address.
 */
export type KeyFunction = (request: Request) => Identity | Promise<Identity>

export type KeyOf = (ctx: Context) => string | Promise<string>

const MAX_PLAIN_ID_LENGTH = 64

/**
 * Each kind of key has a prefix of its own, so that no chosen text can use up the requests of an
 * address.
 */
export function keyReader(
  limiter: string,
  key: RateLimiterSettings['key'] | KeyFunction,
  networkOf: NetworkOf,
): KeyOf {
  if (key === 'ip') return (ctx) => networkOf(ctx.ip)
  if (key === 'route') {
    return (ctx) => {
      const { route } = Request.of(ctx)
      return `route:${route?.method} ${route?.template} ${networkOf(ctx.ip)}`
    }
  }
  if (key === 'user') {
    return (ctx) => {
      const id = textOf(ctx.state.user?.id, limiter, 'ctx.state.user.id')
      if (!id) return networkOf(ctx.ip)
      return `user:${id.length > MAX_PLAIN_ID_LENGTH ? digest(id) : id}`
    }
  }
  return async (ctx) => {
    const text = textOf(await key(Request.of(ctx)), limiter, 'the result of the key function')
    // It may be long, or a secret such as an API key.
    return text ? `key:${digest(text)}` : networkOf(ctx.ip)
  }
}

function textOf(identity: unknown, limiter: string, source: string): string {
  const type = typeof identity
  if (identity == null) return ''
  if (type === 'string' || type === 'number' || type === 'bigint') return String(identity)
  const fault = `${source} must be text or a number, but its type is ${type}.`
  throw new MyelinError('E_RATE_LIMITER', `limiter "${limiter}": ${fault}`)
}

/** 128 bits of SHA-256, as 22 characters. */
export function digest(text: string): string {
  return createHash('sha256').update(text).digest().toString('base64url', 0, 16)
}
