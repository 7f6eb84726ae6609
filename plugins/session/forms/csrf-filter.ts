import Joi from 'joi'
import type { Context, Middleware } from 'koa'
import { HttpError } from '../../http/index.js'
import { Request, type RouteMetaSchema } from '../../routing/index.js'
import { isSameSecret, unmasked } from '../csrf-token.js'
import { FIRST } from '../fields.js'
import { Sessions } from '../sessions.js'
import { Visit } from '../visit.js'

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS']
const REFUSAL = 'The CSRF token is missing or has expired. Go back, reload the page, and try again.'

export const csrfMeta: RouteMetaSchema = { name: 'csrf', schema: Joi.boolean() }

export const csrfFilter: Middleware = async (ctx, next) => {
  if (isExempt(ctx)) return next()
  if (!(await hasValidToken(ctx))) throw new HttpError(403, REFUSAL)
  return next()
}

async function hasValidToken(ctx: Context): Promise<boolean> {
  const secret = Visit.of(ctx).csrfSecret
  const { firstTokens } = Sessions.of(ctx)
  // No token can be right then, so no upload is read to look for one.
  if (!secret && !firstTokens.hasAny(ctx)) return false
  const claimed = unmasked(ctx.get('X-CSRF-Token') || (await Request.of(ctx).takeField('_csrf')))
  if (!claimed) return false
  if (secret && isSameSecret(secret, claimed)) return true
  return (!secret || takesFirstTokens(ctx)) && firstTokens.has(ctx, claimed)
}

/**
 * A neighbouring subdomain can plant cookies, so they never vouch for another origin's request, nor
 * after a login.
 */
function takesFirstTokens(ctx: Context): boolean {
  return Visit.of(ctx).fields.has(FIRST) && ['', 'same-origin'].includes(ctx.get('Sec-Fetch-Site'))
}

export function isForm(ctx: Context): boolean {
  return Boolean(ctx.is('urlencoded', 'multipart/form-data'))
}

function isExempt(ctx: Context): boolean {
  return (
    SAFE_METHODS.includes(ctx.method) ||
    Request.of(ctx).route?.meta?.csrf === false ||
    isTokenClient(ctx)
  )
}

/**
 * Another site can send a bearer token only with CORS's leave, and without the cookie there is no
 * session to ride.
 */
function isTokenClient(ctx: Context): boolean {
  if (!/^Bearer +\S/i.test(ctx.get('Authorization')) || Sessions.of(ctx).cookie.isSent(ctx))
    return false
  // In these modes a page cannot set the header. A single sign-on proxy has added it, as it would
  // to a forged form.
  return !['navigate', 'no-cors'].includes(ctx.get('Sec-Fetch-Mode'))
}
