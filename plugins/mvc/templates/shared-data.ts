import { ScopeKey } from '../../../kernel/index.js'
import { scopeOf } from '../../http/index.js'
import type { ViewData } from '../extensions.js'
import type { View } from '../views/view.js'

/**
 * Thrown through a template, which cannot wait, when a value is not there yet. It is rendered again
 * afterwards.
 */
export class Pending {
  constructor(readonly ready: Promise<unknown>) {}
}

/**
 * The values that templates read as `@name`. Each is computed at most once for a request, and only
 * if it is read.
 */
export class SharedData {
  readonly #providers: Map<string, ViewData['value']>
  readonly #computed = new ScopeKey<Map<string, unknown>>()

  constructor(entries: ViewData[]) {
    this.#providers = new Map(entries.map(({ name, value }) => [name, value]))
  }

  read(name: string, view: View): unknown {
    const provider = this.#providers.get(name)
    if (typeof provider !== 'function') {
      if (provider !== undefined && !view.constants.includes(name)) view.constants.push(name)
      return provider
    }
    const { request } = view
    if (!request) return undefined
    const scope = scopeOf(request.ctx)
    const values = this.#computed.get(scope) ?? this.#computed.set(scope, new Map())
    if (values.has(name)) return values.get(name)

    const value = provider(request) as PromiseLike<unknown> | undefined
    if (typeof value?.then === 'function') {
      throw new Pending(Promise.resolve(value).then((settled) => values.set(name, settled)))
    }
    values.set(name, value)
    return value
  }
}
