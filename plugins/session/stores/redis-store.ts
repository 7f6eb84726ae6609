import { randomBytes } from 'node:crypto'
import { HttpError } from '../../http/index.js'
import type { RedisConnection } from '../../redis/index.js'
import type { SessionRecord, SessionStore } from './session-store.js'

const READ = `return redis.call('HGETALL', KEYS[1])`

const TAKE = `
local fields = redis.call('HGETALL', KEYS[1])
redis.call('DEL', KEYS[1])
return fields`

// No JSON text is empty, so an empty value stands for a removal.
const WRITE = `
if ARGV[1] == 'update' and redis.call('EXISTS', KEYS[1]) == 0 then return 0 end
for at = 3, #ARGV, 2 do
  if ARGV[at + 1] == '' then
    redis.call('HDEL', KEYS[1], ARGV[at])
  else
    redis.call('HSET', KEYS[1], ARGV[at], ARGV[at + 1])
  end
end
redis.call('EXPIRE', KEYS[1], ARGV[2])
return 1`

/**
 * A hash for each session. Only changed fields are written, so parallel requests keep each other's
 * changes.
 */
export class RedisStore implements SessionStore {
  readonly name = 'redis'

  constructor(private readonly connection: RedisConnection) {}

  async read(id: string): Promise<SessionRecord | undefined> {
    return recordOf(await this.#run(READ, id))
  }

  async take(id: string): Promise<SessionRecord | undefined> {
    return recordOf(await this.#run(TAKE, id))
  }

  async create({ createdAt, usedAt, fields }: SessionRecord, ttlSeconds: number): Promise<string> {
    const id = randomBytes(24).toString('base64url')
    await this.#run(WRITE, id, [
      'create',
      ttlSeconds,
      'createdAt',
      createdAt,
      'usedAt',
      usedAt,
      ...[...fields].flat(),
    ])
    return id
  }

  async update(
    id: string,
    record: SessionRecord,
    ttlSeconds: number,
    changed: string[],
  ): Promise<string | undefined> {
    const pairs = changed.flatMap((name) => [name, record.fields.get(name) ?? ''])
    const isAlive = await this.#run<number>(WRITE, id, [
      'update',
      ttlSeconds,
      'usedAt',
      record.usedAt,
      ...pairs,
    ])
    return isAlive ? id : undefined
  }

  #run<T>(lua: string, id: string, args: (string | number)[] = []): Promise<T> {
    return this.connection
      .script<T>(lua, [`${this.connection.prefix}session:v1:${id}`], args)
      .catch(unavailable)
  }
}

export function unavailable(cause: unknown): never {
  throw new HttpError(503, 'The session store is not available.', { cause })
}

function recordOf(pairs: string[]): SessionRecord | undefined {
  const fields = new Map<string, string>()
  for (let at = 0; at < pairs.length; at += 2) fields.set(pairs[at], pairs[at + 1])
  const record = {
    createdAt: Number(fields.get('createdAt')),
    usedAt: Number(fields.get('usedAt')),
    fields,
  }
  return fields.delete('createdAt') && fields.delete('usedAt') ? record : undefined
}
