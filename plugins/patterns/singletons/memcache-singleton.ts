import { Application, MyelinError } from '../../../kernel/index.js'
import { MemcachedConnection } from './memcached-connection.js'
import { checkedKey } from './misuse.js'
import { type Place, SharedSingleton } from './shared-singleton.js'
import { MemcachedStore } from './stores/memcached-store.js'

type Source = Application | MemcachedConnection

/** State in Memcached, for all processes that use the same server and prefix. */
export abstract class MemcacheSingleton extends SharedSingleton {
  /** Reads the state as it is now. */
  static async getInstance<T extends MemcacheSingleton>(
    this: new () => T,
    source: Source,
  ): Promise<T> {
    const singleton = new this()
    await SharedSingleton.readInto(singleton, singleton.#placeIn(source))
    return singleton
  }

  /**
   * Reads, changes and stores, and starts over if another writer came between. So `change` may run
   * more than once.
   */
  static async update<T extends MemcacheSingleton>(
    this: new () => T,
    source: Source,
    change: (singleton: T) => unknown,
  ): Promise<T> {
    return SharedSingleton.changeAt(this, new this().#placeIn(source), change)
  }

  /** Removes the stored state without reading it. */
  static async invalidate(this: new () => MemcacheSingleton, source: Source): Promise<void> {
    const { store, key } = new this().#placeIn(source)
    await store.remove(key)
  }

  /** By default, the name of the class. */
  protected getMemcacheKey(): string {
    return this.constructor.name
  }

  #placeIn(source: Source): Place {
    const connection = source instanceof Application ? connectionOf(source) : source
    if (typeof connection?.run !== 'function') {
      const needs =
        'an application with the patterns plugin on and patterns.memcached.url set, or a MemcachedConnection'
      throw new MyelinError('E_SINGLETON', `${this.constructor.name} needs ${needs}.`)
    }
    return { store: new MemcachedStore(connection), key: checkedKey(this, this.getMemcacheKey()) }
  }
}

function connectionOf({ container }: Application): MemcachedConnection | undefined {
  return container.isCurrentBound(MemcachedConnection)
    ? container.get(MemcachedConnection)
    : undefined
}
