import { mustFinish } from '../../http/index.js'
import type { Rendering } from '../../mvc/index.js'
import { type Snapshot, snapshotOf } from '../data/snapshot.js'
import { StandIn } from '../data/stand-in.js'
import type { Entry } from '../entries/entries.js'
import { ViewCacheHit, ViewCacheMiss } from '../events.js'
import type { CacheServices } from './cache-services.js'

type Output = string | Buffer

/** One request's call for a view with `cached()` data. */
interface Call {
  rendering: Rendering
  key: string
  /** Of the entry: the key with the templates. */
  address: string
  /**
   * Undefined while the store is down. Nothing is kept then, since no invalidation could be heard
   * of.
   */
  stamp: string | undefined
}

/**
 * Caches by a key that the application gives. Personal steps are rendered for each request, from a
 * copy of the data.
 */
export class KeyedCaching {
  /** Requests share the data of a miss, never its output, which may turn out personal. */
  readonly #loads = new Map<string, Promise<object>>()
  #invalidations = 0

  constructor(private readonly services: CacheServices) {}

  invalidate(key: string): Promise<boolean> {
    this.#invalidations++
    return this.services.stamps.revoke(stampName(key))
  }

  async render(rendering: Rendering, key: string): Promise<Output> {
    const { entries, stamps, templates, announce } = this.services
    const address = `${templates.pageDigest(rendering)}${templates.layoutDigest(rendering)}:${key}`
    await entries.synchronize()
    const stamp = await stamps.get(stampName(key))
    const call = { rendering, key, address, stamp }
    let entry = this.#fromMemory(call)
    if (!entry && stamp !== undefined && !this.#loads.has(this.#loadName(call))) {
      entry =
        (await entries.fromStore(rendering.format.name, address, stamp)) ?? this.#fromMemory(call)
    }
    const output = entry && (entry.whole ?? (await this.#complete(rendering, entry)))
    if (output === undefined) return this.#miss(call, entry)
    announce(ViewCacheHit, rendering, key)
    return output
  }

  #fromMemory({ address, stamp }: Call): Entry | undefined {
    const entry = this.services.entries.fromMemory(address)
    return stamp !== undefined && entry?.stamp === stamp ? entry : undefined
  }

  /**
   * Renders the personal steps. Undefined if they need something that the copy of the data lacks.
   */
  async #complete(rendering: Rendering, entry: Entry): Promise<Output | undefined> {
    const standIn = (entry.standIn ??= new StandIn(entry.snapshot as Snapshot))
    const { data, gapsMet } = standIn
    try {
      const page = entry.page ?? (await rendering.renderPage(data)).output
      const { output } = await rendering.renderLayout(data, page)
      return standIn.gapsMet === gapsMet ? output : undefined
    } catch (error) {
      if (standIn.gapsMet === gapsMet) throw error
      return undefined
    }
  }

  async #miss(call: Call, lacking: Entry | undefined): Promise<Output> {
    const { rendering, key } = call
    const name = this.#loadName(call)
    const shared = this.#loads.get(name)
    this.services.announce(shared ? ViewCacheHit : ViewCacheMiss, rendering, key)
    if (shared) return this.#renderAnew(call, await shared, false)

    // Other requests will share the load, so it must outlast this one's client.
    mustFinish()
    const load = rendering.load()
    this.#loads.set(name, load)
    try {
      const data = await load.catch(async (error) => {
        // Requests for posts that do not exist would otherwise each leave a stamp behind.
        if (!lacking) await this.services.stamps.revoke(stampName(key))
        throw error
      })
      return await this.#renderAnew(call, data, !lacking)
    } finally {
      this.#loads.delete(name)
    }
  }

  async #renderAnew(
    { rendering, address, stamp }: Call,
    data: object,
    keeps: boolean,
  ): Promise<Output> {
    const { entries, environment } = this.services
    const page = await rendering.renderPage(data)
    const whole = await rendering.renderLayout(data, page.output)
    if (!keeps || stamp === undefined) return whole.output

    const [pageText, wholeText] = [page, whole].map(({ view, output }) =>
      environment.isShareable(view) && typeof output === 'string' ? output : undefined,
    )
    const isWhole = pageText !== undefined && wholeText !== undefined
    const content = isWhole ? { whole: wholeText } : { page: pageText, snapshot: snapshotOf(data) }
    await entries.keep(rendering.format.name, address, { ...content, stamp })
    return whole.output
  }

  /** A request that comes after an invalidation must not join a load from before it. */
  #loadName({ address, stamp }: Call): string {
    return `${stamp ?? this.#invalidations} ${address}`
  }
}

function stampName(key: string): string {
  return `key:${key}`
}
