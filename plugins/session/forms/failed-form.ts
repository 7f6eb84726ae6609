import { createHash, randomBytes } from 'node:crypto'
import { promisify } from 'node:util'
import { brotliCompress, brotliDecompressSync, constants } from 'node:zlib'
import type { Context } from 'koa'
import { ScopeKey } from '../../../kernel/index.js'
import { scopeOf } from '../../http/index.js'
import type { RedisConnection } from '../../redis/index.js'
import { isSeen, keepPrivate } from '../caching.js'
import { Sessions } from '../sessions.js'
import { unavailable } from '../stores/redis-store.js'
import { Visit } from '../visit.js'

/**
 * It travels in a cookie of its own. In the session it could crowd out the login, and compressing a
 * visitor's text together with secrets would give them away by size.
 */
export interface FailedForm {
  /** Of the page that held the form. */
  path: string
  /** The first message of each field. */
  errors: Record<string, string>
  input: unknown
}

/** A failed form that came with a request. */
interface Received {
  compressed: Buffer
  /** Set when a view first asks: the form, if this is its page. */
  opened?: { form: FailedForm | undefined }
}

const LIFETIME_SECONDS = 300
/**
 * Of its JSON, before compression. It bounds what a visitor can put into Redis, and what a small
 * cookie unpacks to.
 */
const MAX_BYTES = 64 * 1024
/** With the session's cookie, it must fit the 8 KB that proxies allow one header of a request. */
const MAX_COOKIE_BYTES = 3000
const REFERENCE = /^redis\.([\w-]{32})$/
const COMPRESSION = { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } }

const RECEIVED = new ScopeKey<Received>()

/** Gives false if there is no room for it. */
export async function keepFailedForm(ctx: Context, form: FailedForm): Promise<boolean> {
  const { formCookie, formSeal, lifetime } = Sessions.of(ctx)
  const json = JSON.stringify({ ...form, expiresAt: lifetime.now() + LIFETIME_SECONDS })
  if (Buffer.byteLength(json) > MAX_BYTES) return false
  const sealed = formSeal.close(await promisify(brotliCompress)(json, COMPRESSION))
  const value = sealed.length > MAX_COOKIE_BYTES ? await keepInRedis(ctx, sealed) : sealed
  if (!value) return false
  formCookie.write(ctx, value, LIFETIME_SECONDS)
  keepPrivate(ctx)
  return true
}

/** Gives the reference for the cookie. The form takes the place of the visitor's last one. */
async function keepInRedis(ctx: Context, sealed: string): Promise<string | undefined> {
  const { formCookie, redis, logger } = Sessions.of(ctx)
  if (!redis) return undefined
  const { id } = Visit.of(ctx)
  const bytes = id ? createHash('sha256').update(id).digest().subarray(0, 24) : randomBytes(24)
  const reference = `redis.${bytes.toString('base64url')}`
  const earlierKeys = formCookie.read(ctx).flatMap((value) => keyOf(redis, value) ?? [])
  try {
    await redis.run(async (client) => {
      for (const key of earlierKeys) await client.del(key)
      await client.set(keyOf(redis, reference)!, sealed, 'EX', LIFETIME_SECONDS)
    })
    return reference
  } catch (err) {
    logger.warn({ err }, 'The input of a failed form could not be stored')
    return undefined
  }
}

/** Makes the form known to the views of this request. */
export async function loadFailedForm(ctx: Context): Promise<void> {
  if (ctx.method !== 'GET') return
  const { formCookie, formSeal, redis } = Sessions.of(ctx)
  for (const value of formCookie.read(ctx)) {
    const key = redis && keyOf(redis, value)
    const sealed = key ? await redis.run((client) => client.get(key)).catch(unavailable) : value
    const compressed = formSeal.open(sealed ?? '')?.bytes
    if (compressed) return receive(ctx, { compressed }, key)
  }
}

function receive(ctx: Context, entry: Received, key: string | undefined): void {
  const { formCookie, redis, server } = Sessions.of(ctx)
  RECEIVED.set(scopeOf(ctx), entry)
  server.beforeResponse(ctx, () => {
    if (!entry.opened?.form) return
    keepPrivate(ctx)
    if (!isSeen(ctx) || ctx.headerSent) return
    formCookie.clear(ctx)
    if (redis && key) server.afterResponse(ctx, () => redis.run((client) => client.del(key)))
  })
}

/**
 * Reading it spends it: the next request no longer has it. It is unpacked only now, which most
 * requests are spared.
 */
export function readFailedForm(ctx: Context): FailedForm | undefined {
  const entry = RECEIVED.get(scopeOf(ctx))
  return entry && (entry.opened ??= { form: formFor(ctx, entry.compressed) }).form
}

function formFor(ctx: Context, compressed: Buffer): FailedForm | undefined {
  const { expiresAt, ...form } = JSON.parse(String(brotliDecompressSync(compressed)))
  // The browser's path is the longer one where a proxy takes a prefix off.
  const isItsPage = form.path.endsWith(ctx.originalUrl.split('?', 1)[0])
  return isItsPage && expiresAt > Sessions.of(ctx).lifetime.now() ? form : undefined
}

/** The key that a cookie's value refers to, if it is a reference. */
function keyOf(redis: RedisConnection, value: string): string | undefined {
  const id = REFERENCE.exec(value)?.[1]
  return id && `${redis.prefix}session-form:v1:${id}`
}
