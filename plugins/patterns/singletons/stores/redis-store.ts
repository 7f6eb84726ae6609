import type { RedisConnection } from '../../../redis/index.js'
import type { Entry, SingletonStore } from './singleton-store.js'

const SWAP = `
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[3] then return 0 end
redis.call('SET', KEYS[1], ARGV[1])
if ARGV[2] ~= '0' then redis.call('EXPIRE', KEYS[1], ARGV[2]) end
return 1`

export class RedisStore implements SingletonStore {
  constructor(private readonly connection: RedisConnection) {}

  async read(key: string): Promise<Entry | undefined> {
    const text = await this.connection.run((client) => client.get(this.#full(key)))
    return text === null ? undefined : { text, stamp: text }
  }

  async write(key: string, text: string, ttl: number): Promise<void> {
    const full = this.#full(key)
    await this.connection.run((client) =>
      ttl ? client.set(full, text, 'EX', ttl) : client.set(full, text),
    )
  }

  async swap(key: string, text: string, ttl: number, seen: Entry | undefined): Promise<boolean> {
    return (
      (await this.connection.script<number>(
        SWAP,
        [this.#full(key)],
        [text, ttl, seen?.stamp ?? ''],
      )) === 1
    )
  }

  async remove(key: string): Promise<void> {
    await this.connection.run((client) => client.del(this.#full(key)))
  }

  #full(key: string): string {
    return `${this.connection.prefix}singleton:${key}`
  }
}
