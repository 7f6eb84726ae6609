import type { Context, Middleware } from 'koa'
import type { Application } from '../../kernel/index.js'
import { HttpError, prefersHtml } from '../http/index.js'
import { type NamedFilter, Request, Router } from '../routing/index.js'
import { askReplacedAuth } from './auth.js'
import type { Guard } from './guards/guard.js'
import { type GuardName, Guards } from './guards/guards.js'
import { hasBearer } from './guards/token-guard.js'
import { Identity } from './identity.js'
import { keepIntendedUrl } from './intended-url.js'
import type { AuthSettings } from './settings.js'

const GUARDS_OF: Record<string, GuardName[]> = {
  auth: ['session', 'token'],
  'auth:session': ['session'],
  'auth:token': ['token'],
  guest: ['session', 'token'],
}

export function authFilters(guards: Guards, settings: AuthSettings): NamedFilter[] {
  return Object.entries(GUARDS_OF).map(([name, names]) => {
    let selected: Guard[] | undefined
    const select = () => (selected ??= guards.select(names, `a route uses filter "${name}"`))
    const filter =
      name === 'guest' ? guestsOnly(select, settings) : usersOnly(select, guards.session, settings)
    return { name, filter }
  })
}

/** The filters that let in a user whom this guard knows. */
export function filtersNeeding(guard: GuardName): string[] {
  return Object.keys(GUARDS_OF).filter(
    (name) => name !== 'guest' && GUARDS_OF[name].includes(guard),
  )
}

/** Stops the boot for a filter that could let nobody in. */
export function checkFilterUse({ config, container }: Application): void {
  const guards = container.get(Guards)
  const check = (filters: unknown[], user: string) => {
    for (const [name, names] of Object.entries(GUARDS_OF)) {
      if (filters.includes(name)) guards.select(names, `${user} uses filter "${name}"`)
    }
  }
  check(
    config.get('routing.global_filters', []),
    `${config.origin('routing.global_filters')}: every route`,
  )
  for (const { filters, origin, method, path } of container.get(Router).routes) {
    check(filters, `${origin}: route ${method} ${path}`)
  }
}

function usersOnly(
  select: () => Guard[],
  session: Guard | undefined,
  settings: AuthSettings,
): Middleware {
  const [loginPage] = settings.login_path.split(/[?#]/, 1)
  return async (ctx, next) => {
    const guards = select()
    const identity = Identity.of(ctx)
    const user = await (askReplacedAuth(ctx) ?? identity.ask(guards))
    ctx.set('Cache-Control', settings.cache_control)
    if (user) {
      identity.become(user)
      return next()
    }
    // A login page behind this filter would redirect to itself for ever.
    const canLogIn = session && guards.includes(session) && !isAt(ctx, loginPage)
    if (canLogIn && isBrowser(ctx)) {
      keepIntendedUrl(ctx)
      return redirect(ctx, settings.login_path)
    }
    const challenge = guards.at(-1)!.challenge(ctx)
    throw new HttpError(401, 'Authentication is required.', {
      headers: { 'WWW-Authenticate': challenge },
    })
  }
}

function guestsOnly(select: () => Guard[], settings: AuthSettings): Middleware {
  return async (ctx, next) => {
    const user = await (askReplacedAuth(ctx) ?? Identity.of(ctx).find(select()))
    return user ? redirect(ctx, settings.home_path) : next()
  }
}

function isAt(ctx: Context, path: string): boolean {
  const { urls } = Request.of(ctx)
  return urls.pathTo(ctx.path) === urls.pathTo(path)
}

function isBrowser(ctx: Context): boolean {
  return !hasBearer(ctx) && prefersHtml(ctx)
}

function redirect(ctx: Context, path: string): void {
  // After a 302, a client would repeat a PUT or DELETE at the new address.
  ctx.status = ctx.method === 'GET' || ctx.method === 'HEAD' ? 302 : 303
  ctx.redirect(path)
}
