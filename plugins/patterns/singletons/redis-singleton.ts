import { Application, MyelinError } from '../../../kernel/index.js'
import { type RedisConnection, RedisConnections } from '../../redis/index.js'
import { checkedKey } from './misuse.js'
import { type Place, SharedSingleton } from './shared-singleton.js'
import { RedisStore } from './stores/redis-store.js'

type Source = Application | RedisConnection

/** State in Redis, for all processes that use the same server and prefix. */
export abstract class RedisSingleton extends SharedSingleton {
  /** Reads the state as it is now. */
  static async getInstance<T extends RedisSingleton>(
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
  static async update<T extends RedisSingleton>(
    this: new () => T,
    source: Source,
    change: (singleton: T) => unknown,
  ): Promise<T> {
    return SharedSingleton.changeAt(this, new this().#placeIn(source), change)
  }

  /** Removes the stored state without reading it. */
  static async invalidate(this: new () => RedisSingleton, source: Source): Promise<void> {
    const { store, key } = new this().#placeIn(source)
    await store.remove(key)
  }

  /** By default, the name of the class. */
  protected getRedisKey(): string {
    return this.constructor.name
  }

  #placeIn(source: Source): Place {
    const connection = source instanceof Application ? connectionOf(source) : source
    if (typeof connection?.run !== 'function') {
      const needs = 'an application with the redis plugin on, or a RedisConnection'
      throw new MyelinError('E_SINGLETON', `${this.constructor.name} needs ${needs}.`)
    }
    return { store: new RedisStore(connection), key: checkedKey(this, this.getRedisKey()) }
  }
}

function connectionOf({ container }: Application): RedisConnection | undefined {
  return container.isCurrentBound(RedisConnections)
    ? container.get(RedisConnections).get()
    : undefined
}
