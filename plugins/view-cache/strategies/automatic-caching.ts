import type { Rendering } from '../../mvc/index.js'
import { keyOf } from '../data/snapshot.js'
import { digest } from '../keys/digest.js'
import { ViewCacheHit, ViewCacheMiss } from '../events.js'
import type { CacheServices } from './cache-services.js'
import type { SavingsMeter } from './savings-meter.js'
import type { Template } from '../keys/templates.js'

/** Data up to this length is its own key in memory, which saves a digest. */
const MAX_PLAIN_KEY_LENGTH = 512

/**
 * Caches a page by its data. The layout is rendered around it each time, so it is free to be
 * personal.
 */
export class AutomaticCaching {
  constructor(private readonly services: CacheServices) {}

  render(rendering: Rendering, next: () => Promise<string | Buffer>): Promise<string | Buffer> {
    const template = this.services.templates.pageOf(rendering)
    return template.savings.skip() ? next() : this.#render(rendering, template)
  }

  async #render(rendering: Rendering, template: Template): Promise<string | Buffer> {
    const data = typeof rendering.data === 'function' ? await rendering.load() : rendering.data
    const page = template.savings.admit()
      ? await this.#throughCache(rendering, data, template)
      : await this.#renderPage(rendering, data, template.savings)
    return rendering.layout ? (await rendering.renderLayout(data, page)).output : page
  }

  async #throughCache(
    rendering: Rendering,
    data: object,
    template: Template,
  ): Promise<string | Buffer> {
    const { entries, store, announce } = this.services
    const { savings } = template
    const synchronizing = entries.synchronize()
    if (synchronizing) await synchronizing
    const key = this.#keyOf(rendering, data, template)
    if (key === undefined) return this.#renderPage(rendering, data, savings)

    const format = rendering.format.name
    let entry = entries.fromMemory(key)
    const usesStore = !entry && savings.isWorthStoring(store.readTimings)
    // Another request may have rendered it while this one waited for the store.
    if (usesStore) entry = (await entries.fromStore(format, key)) ?? entries.fromMemory(key)
    if (entry?.page !== undefined) {
      savings.countHit()
      announce(ViewCacheHit, rendering)
      return entry.page
    }

    announce(ViewCacheMiss, rendering)
    let isShareable = false
    const page = await this.#renderPage(rendering, data, savings, () => (isShareable = true))
    // The data may have changed since it was keyed: by other code meanwhile, or by a getter or a
    // helper.
    if (!isShareable || typeof page !== 'string' || key !== this.#keyOf(rendering, data, template))
      return page
    if (usesStore) await entries.keep(format, key, { page })
    else entries.keepInMemory(key, page)
    return page
  }

  async #renderPage(
    rendering: Rendering,
    data: object,
    savings: SavingsMeter,
    onShareable?: () => void,
  ) {
    const began = performance.now()
    const { view, output } = await rendering.renderPage(data)
    savings.wasPersonal = !this.services.environment.isShareable(view)
    if (savings.wasPersonal) return output
    savings.rendering.add(performance.now() - began)
    onShareable?.()
    return output
  }

  #keyOf(rendering: Rendering, data: object, template: Template): string | undefined {
    const start = this.services.templates.pageDigest(rendering, template)
    if (rendering.format.ignoresData) return start
    const began = performance.now()
    const text = keyOf(data)
    const key =
      text && start + (text.length > MAX_PLAIN_KEY_LENGTH ? `#${digest(text)}` : `=${text}`)
    template.savings.keying.add(performance.now() - began)
    return key
  }
}
