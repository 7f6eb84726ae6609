import type { Middleware } from 'koa'
import type { ContentPolicy } from './content-policy.js'
import { type Directives, NONE, SELF } from './directives.js'
import type { HstsSettings, SecuritySettings } from './settings.js'

type Header = [name: string, value: string]

const CONSTANT_HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  // A failed form returns to its Referer, so that must survive within the origin.
  'Referrer-Policy': 'strict-origin-when-cross-origin',
  'X-Content-Type-Options': 'nosniff',
}

const HSTS = 'Strict-Transport-Security'
const LOCALHOST = /(^|\.)localhost(:\d+)?$/i

/**
 * Sets the headers before all else, so that error responses have them and an action can replace
 * them.
 */
export function secureHeaders(
  settings: SecuritySettings,
  policy: ContentPolicy,
  publicUrl = '',
): Middleware {
  const all = merged([
    [policy.header, policy.text],
    ['X-Frame-Options', frameOptions(settings.csp.directives)],
    [HSTS, hstsOf(settings.hsts)],
    ...Object.entries(CONSTANT_HEADERS),
    ...Object.entries(settings.headers),
  ])
  const hsts = all.find(([name]) => name.toLowerCase() === HSTS.toLowerCase())
  const always = all.filter((header) => header !== hsts)
  const isHttpsSite = publicUrl.startsWith('https:')

  return (ctx, next) => {
    for (const [name, value] of always) ctx.res.setHeader(name, value)
    // On localhost it would force HTTPS on every other project of that machine, whatever its port.
    if (hsts && (isHttpsSite || ctx.secure) && !LOCALHOST.test(ctx.host)) ctx.res.setHeader(...hsts)
    return next()
  }
}

/** The last of each name counts, whatever its case. One with no value is left out. */
function merged(headers: [string, string | false][]): Header[] {
  const byName = new Map(headers.map((header) => [header[0].toLowerCase(), header]))
  return [...byName.values()].filter((header): header is Header => Boolean(header[1]))
}

/** It keeps frames out while the policy is off or only reports. It cannot name other sites. */
function frameOptions({ frame_ancestors: ancestors }: Directives): string | false {
  if (!Array.isArray(ancestors) || ancestors.length > 1) return false
  if (ancestors[0] === NONE) return 'DENY'
  return ancestors[0] === SELF && 'SAMEORIGIN'
}

function hstsOf({ enabled, max_age, include_subdomains, preload }: HstsSettings): string | false {
  const parts = [
    `max-age=${max_age}`,
    include_subdomains && 'includeSubDomains',
    preload && 'preload',
  ]
  return enabled && parts.filter(Boolean).join('; ')
}
