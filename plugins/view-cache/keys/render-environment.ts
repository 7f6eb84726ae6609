import type { Rendering, View, ViewData } from '../../mvc/index.js'
import type { Router } from '../../routing/index.js'
import { keyOf } from '../data/snapshot.js'
import { digest } from './digest.js'

/** Constants are read again after this long, in case they were changed in place. */
const MIN_REFRESH_INTERVAL_MS = 1000
const MAX_REFRESH_INTERVAL_MS = 60_000
/** Large constants are read more rarely, so that reading takes a thousandth of the time. */
const INTERVAL_PER_READING_TIME = 1000

/** All that shapes a view's output beside its own file and data. */
export class RenderEnvironment {
  /** The names of the constants that no key can stand for. */
  readonly #unkeyable = new Set<string>()
  #deployment: string | undefined
  #known: { digest: string; partials: unknown; routeCount: number; untilMs: number } | undefined

  /** Neither function is called before the first rendering, when every plugin has booted. */
  constructor(
    private readonly router: Router,
    private readonly getSharedData: () => ViewData[],
    private readonly getDeploymentDigest: () => string,
  ) {}

  digest({ partials }: Rendering): string {
    const { routes } = this.router
    const known = this.#known
    this.#deployment ??= this.getDeploymentDigest()
    const beganMs = performance.now()
    const isUnchanged = known?.partials === partials && known.routeCount === routes.length
    if (isUnchanged && beganMs < known.untilMs) return known.digest

    const named = routes
      .filter(({ name }) => name)
      .map(({ name, method, path }) => [name, method, path])
    const fresh = digest(JSON.stringify([this.#deployment, partials, named, this.#constantKeys()]))
    const endedMs = performance.now()
    const untilMs = endedMs + refreshIntervalMs(endedMs - beganMs)
    this.#known = { digest: fresh, partials, routeCount: routes.length, untilMs }
    return fresh
  }

  /** Whether this step's output may be given to other requests. */
  isShareable(view: View): boolean {
    return !view.isPersonal && !view.constants.some((name) => this.#unkeyable.has(name))
  }

  #constantKeys(): (string | undefined)[] {
    const constants = this.getSharedData().filter(({ value }) => typeof value !== 'function')
    return constants.map(({ name, value }) => {
      const key = hasGetters(value) ? undefined : keyOf(value)
      if (key === undefined) this.#unkeyable.add(name)
      return key
    })
  }
}

function refreshIntervalMs(readingMs: number): number {
  const intervalMs = readingMs * INTERVAL_PER_READING_TIME
  return Math.min(Math.max(intervalMs, MIN_REFRESH_INTERVAL_MS), MAX_REFRESH_INTERVAL_MS)
}

/**
 * A getter of shared data may answer each request differently, as one over AsyncLocalStorage does.
 */
function hasGetters(value: unknown, seen = new Set<unknown>()): boolean {
  if (typeof value !== 'object' || !value || ArrayBuffer.isView(value) || seen.has(value))
    return false
  seen.add(value)
  if (value instanceof Map || value instanceof Set)
    return [...value].some((item) => hasGetters(item, seen))
  for (
    let link = value;
    link && !Object.hasOwn(link, 'isPrototypeOf');
    link = Object.getPrototypeOf(link)
  ) {
    const members = Object.values(Object.getOwnPropertyDescriptors(link))
    if (members.some((member) => member.get || hasGetters(member.value, seen))) return true
  }
  return false
}
