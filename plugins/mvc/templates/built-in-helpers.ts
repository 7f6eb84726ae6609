import type { Router, UrlHelper, UrlParams } from '../../routing/index.js'
import { safeHref, scriptJson } from './escaping-helpers.js'
import type { HelperCall, ViewHelper } from '../extensions.js'
import { withoutHidden } from '../views/view-context.js'

const isTrue = (value: unknown) => (Array.isArray(value) ? value.length > 0 : Boolean(value))

const LOGIC: Record<string, ViewHelper['call']> = {
  eq: ({ args }) => args[0] === args[1],
  not: ({ args }) => !isTrue(args[0]),
  and: ({ args }) => args.every(isTrue),
  or: ({ args }) => args.find(isTrue) ?? args.at(-1),
}

/** Only an absolute URL without `server.url` depends on the request. */
function urlsFor(router: Router, call: HelperCall, isAbsolute: boolean): UrlHelper {
  return (isAbsolute && !router.app.config.get('server.url') && call.request?.urls) || router.urls
}

function paramsOf(given: unknown, { hash }: HelperCall): UrlParams {
  return { ...withoutHidden(given as object), ...hash } as UrlParams
}

export function builtInHelpers(router: Router): ViewHelper[] {
  const path = (call: HelperCall) =>
    router.urls.routePath(String(call.args[0]), paramsOf(call.args[1], call))
  const url = (call: HelperCall) =>
    urlsFor(router, call, true).routeUrl(String(call.args[0]), paramsOf(call.args[1], call))
  const calls: Record<string, ViewHelper['call']> = {
    ...LOGIC,
    urlFor: path,
    routePath: path,
    urlForAbsolute: url,
    routeUrl: url,
    routeExists: ({ args }) => router.urls.routeExists(String(args[0])),
    getAvailableRoutes: () => router.urls.getAvailableRoutes(),
  }
  return Object.entries(calls).map(([name, call]) => ({ name, call, pure: true }))
}

/** Applications may have data of these names, so these helpers give way to it. */
export function yieldingHelpers(router: Router): ViewHelper[] {
  const calls: Record<string, ViewHelper['call']> = {
    pathTo: ({ args, hash }) => {
      if (typeof args[0] === 'string' && !Object.keys(hash).length)
        return router.urls.pathTo(args[0])
      throw new Error('pathTo takes one path, as text. Write any query into that path.')
    },
    safeHref: ({ args }) => safeHref(args[0]),
    scriptJson: ({ args }) => scriptJson(args[0]),
  }
  return Object.entries(calls).map(([name, call]) => ({ name, call, pure: true }))
}

/** The helper behind a name such as `userProfilePath`, if the name has that shape. */
export function magicHelper(router: Router, name: string): ViewHelper | undefined {
  if (!/.(Path|Url)$/.test(name)) return undefined
  const call = (given: HelperCall) =>
    urlsFor(router, given, name.endsWith('Url'))[name as `${string}Path`](
      paramsOf(given.args[0], given),
    )
  return { name, call, pure: true }
}
