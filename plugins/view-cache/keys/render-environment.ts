import { readFileSync } from 'node:fs'
import type { Application } from '../../../kernel/index.js'
import { type Rendering, type View, ViewData, ViewFormat, ViewHelper } from '../../mvc/index.js'
import { Router } from '../../routing/index.js'
import { keyOf } from '../data/snapshot.js'
import { digest } from './digest.js'

/** They stand for the libraries that render, Myelin among them, and for the application's own version. */
const MANIFESTS = [
  'package.json',
  'package-lock.json',
  'npm-shrinkwrap.json',
  'pnpm-lock.yaml',
  'yarn.lock',
]
/** Milliseconds after which constants are read again, in case they were changed in place. */
const FRESH_FOR = 1000

/** All that shapes a view's output beside its own file and data. */
export class Surroundings {
  readonly #router: Router
  readonly #unsafe = new Set<string>()
  #fixed: string | undefined
  #known: { digest: string; partials: unknown; routes: number; until: number } | undefined

  constructor(private readonly app: Application) {
    this.#router = app.container.get(Router)
  }

  digest(rendering: Rendering): string {
    const { partials } = rendering
    const declared = this.#router.routes
    const known = this.#known
    this.#fixed ??= fixedDigest(this.app)
    const began = performance.now()
    if (known?.partials === partials && known.routes === declared.length && began < known.until)
      return known.digest

    const routes = declared
      .filter(({ name }) => name)
      .map(({ name, method, path }) => [name, method, path])
    const shared = this.app.container
      .getAll(ViewData)
      .filter(({ value }) => typeof value !== 'function')
    const constants = shared.map(({ name, value }) => {
      const key = hasGetters(value) ? undefined : keyOf(value)
      if (key === undefined) this.#unsafe.add(name)
      return key
    })
    const fresh = digest(JSON.stringify([this.#fixed, partials, routes, constants]))
    const now = performance.now()
    // Large constants are read more rarely, so that this stays a thousandth of the time.
    const until = now + Math.max(FRESH_FOR, 1000 * Math.min(now - began, 60))
    this.#known = { digest: fresh, partials, routes: declared.length, until }
    return fresh
  }

  /** Whether this step's output may be given to other requests. */
  isShareable(view: View): boolean {
    return !view.isPersonal && !view.constants.some((name) => this.#unsafe.has(name))
  }
}

/** Of what cannot change while the process runs. */
function fixedDigest(app: Application): string {
  const { container, config } = app
  const { locale, timeZone } = new Intl.DateTimeFormat().resolvedOptions()
  const parts = [
    [config.get('server.url'), config.get('views.markdown_html'), locale, timeZone],
    container.getAll(ViewHelper).map(({ name, pure, call }) => [name, pure, String(call)]),
    container.getAll(ViewFormat).map(({ name, render }) => [name, String(render)]),
    container.getAll(ViewData).map(({ name, value }) => [name, typeof value]),
    MANIFESTS.map((name) => textOf(app.path(name))),
  ]
  return digest(JSON.stringify(parts))
}

/** A getter of shared data may answer each request differently, as one over AsyncLocalStorage does. */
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

function textOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1')
  } catch {
    return undefined
  }
}
