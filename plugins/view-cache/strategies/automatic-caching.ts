import type { Rendering } from '../../mvc/index.js'
import { keyOf } from '../data/snapshot.js'
import { digest } from '../keys/digest.js'
import { ViewCacheHit, ViewCacheMiss } from '../events.js'
import type { Parts } from './cache-services.js'
import type { Payoff } from './savings-meter.js'
import type { Template } from '../keys/templates.js'

/** Data up to this length is its own key in the tier, which saves a digest. */
const SHORT = 512

/** Caches a page by its data. The layout is rendered around it each time, so it is free to be personal. */
export class AutomaticForm {
  constructor(private readonly parts: Parts) {}

  render(rendering: Rendering, next: () => Promise<string | Buffer>): Promise<string | Buffer> {
    const template = this.parts.templates.pageOf(rendering)
    return template.payoff.skip() ? next() : this.#render(rendering, template)
  }

  async #render(rendering: Rendering, template: Template): Promise<string | Buffer> {
    const data = typeof rendering.data === 'function' ? await rendering.load() : rendering.data
    const page = template.payoff.admit()
      ? await this.#throughCache(rendering, data, template)
      : await this.#renderPage(rendering, data, template.payoff)
    return rendering.layout ? (await rendering.renderLayout(data, page)).output : page
  }

  async #throughCache(
    rendering: Rendering,
    data: object,
    template: Template,
  ): Promise<string | Buffer> {
    const { entries, store, announce } = this.parts
    const { payoff } = template
    const synchronizing = entries.synchronize()
    if (synchronizing) await synchronizing
    const key = this.#keyOf(rendering, data, template)
    if (key === undefined) return this.#renderPage(rendering, data, payoff)

    const format = rendering.format.name
    let entry = entries.near(key)
    const usesStore = !entry && payoff.isWorthStoring(store.lookUp)
    // Another request may have rendered it while this one waited for the store.
    if (usesStore) entry = (await entries.far(format, key)) ?? entries.near(key)
    if (entry?.page !== undefined) {
      payoff.countHit()
      announce(ViewCacheHit, rendering)
      return entry.page
    }

    announce(ViewCacheMiss, rendering)
    let isShareable = false
    const page = await this.#renderPage(rendering, data, payoff, () => (isShareable = true))
    // The data may have changed since it was keyed: by other code meanwhile, or by a getter or a helper.
    if (!isShareable || typeof page !== 'string' || key !== this.#keyOf(rendering, data, template))
      return page
    if (usesStore) await entries.keep(format, key, { page })
    else entries.keepNear(key, page)
    return page
  }

  async #renderPage(rendering: Rendering, data: object, payoff: Payoff, onShareable?: () => void) {
    const began = performance.now()
    const { view, output } = await rendering.renderPage(data)
    payoff.wasPersonal = !this.parts.surroundings.isShareable(view)
    if (payoff.wasPersonal) return output
    payoff.rendering.add(performance.now() - began)
    onShareable?.()
    return output
  }

  #keyOf(rendering: Rendering, data: object, template: Template): string | undefined {
    const start = this.parts.templates.pageDigest(rendering, template)
    if (rendering.format.ignoresData) return start
    const began = performance.now()
    const text = keyOf(data)
    const key = text && start + (text.length > SHORT ? `#${digest(text)}` : `=${text}`)
    template.payoff.keying.add(performance.now() - began)
    return key
  }
}
