import type { Database } from '../connection/database.js'

interface Question<Value> {
  ask(): Promise<Value>
  /** For how long the answer is kept. */
  lifetimeMs(value: Value, tookMs: number): number
}

interface Entry<Value> {
  value?: Value
  expiresAt: number
  /**
   * By transaction, since one must not wait for a question that may be waiting for its connection.
   */
  pending: WeakMap<object, Promise<Value>>
}

/**
 * What a database has answered, each for a while. There is an entry for each table or column that
 * models use.
 */
export class Answers<Value> {
  readonly #entries = new Map<string, Entry<Value>>()

  constructor(private readonly db: Database) {}

  known(key: string): Value | undefined {
    const entry = this.#entries.get(key)
    return entry && entry.expiresAt > performance.now() ? entry.value : undefined
  }

  /**
   * Concurrent callers share one question, but not its failure, which may be that of the first
   * caller alone.
   */
  ask(key: string, question: Question<Value>): Promise<Value> {
    const entry = this.#entries.get(key) ?? { expiresAt: 0, pending: new WeakMap() }
    this.#entries.set(key, entry)
    const asker = this.db.frame ?? this.db
    const earlier = entry.pending.get(asker)
    if (earlier) return earlier.catch(() => answerInto(entry, question))
    const answer = answerInto(entry, question).finally(() => entry.pending.delete(asker))
    entry.pending.set(asker, answer)
    return answer
  }

  /**
   * An answer that is still on its way is not kept either. Gives whether there was anything to
   * forget.
   */
  forget(isOutdated: (key: string) => boolean = () => true): boolean {
    const { size } = this.#entries
    for (const key of this.#entries.keys()) if (isOutdated(key)) this.#entries.delete(key)
    return this.#entries.size < size
  }
}

async function answerInto<Value>(
  entry: Entry<Value>,
  { ask, lifetimeMs }: Question<Value>,
): Promise<Value> {
  const began = performance.now()
  const value = await ask()
  const now = performance.now()
  entry.value = value
  entry.expiresAt = now + lifetimeMs(value, now - began)
  return value
}
