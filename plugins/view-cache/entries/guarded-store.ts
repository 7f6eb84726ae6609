import { randomBytes } from 'node:crypto'
import { MyelinError, messageOf } from '../../../kernel/index.js'
import type { Logger } from '../../logging/index.js'
import { digest } from '../keys/digest.js'
import type { CacheStore } from '../stores/index.js'
import { Timings } from '../timings.js'

/** The format of the entries that are stamps, not pages. */
export const STAMPS = '_stamps'

/** Milliseconds that a page waits for the store. */
const PATIENCE = 1000
/** Milliseconds between attempts to reach a store that failed. */
const RETRY_AFTER = 500
/** Past this many revocations that wait for the store, all stamps are removed instead. */
const MOST_OWED = 10_000

/**
 * The store as pages use it: no method throws. After one failure nothing waits for the store, until it has been found
 * to work again in the background.
 */
export class GuardedStore {
  readonly lookUp = new Timings()
  #isDown = false
  #isClosed = false
  #retry: NodeJS.Timeout | undefined
  #owed = new Set<string>()

  constructor(
    private readonly store: CacheStore,
    private readonly logger: Logger,
  ) {}

  get isDown(): boolean {
    return this.#isDown
  }

  async read(key: string): Promise<string | undefined> {
    const began = performance.now()
    return this.#attempt(async () => {
      const content = await this.store.read(key)
      this.lookUp.add(performance.now() - began)
      return content
    })
  }

  async write(key: string, content: string, ttl: number): Promise<void> {
    await this.#attempt(() => this.store.write(key, content, ttl))
  }

  /** Deletes a stamp. If the store fails it gives false, and does so before the store is used again. */
  async revoke(key: string): Promise<boolean> {
    if (await this.#attempt(() => this.store.delete(key).then(() => true))) return true
    if (this.#owed.size <= MOST_OWED) this.#owed.add(key)
    return false
  }

  async close(): Promise<void> {
    this.#isClosed = true
    clearTimeout(this.#retry)
    const count = this.#owed.size
    await this.#settle().catch((err) =>
      this.logger.error({ err }, `${count} view cache invalidations were lost`),
    )
  }

  async #attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    if (this.#isDown) return undefined
    try {
      return await inTime(work)
    } catch (err) {
      if (this.#isDown) return undefined
      this.#isDown = true
      this.logger.warn(
        { err },
        `The view cache goes without its store until that works again: ${messageOf(err)}`,
      )
      this.#retryLater()
      return undefined
    }
  }

  #retryLater(): void {
    if (this.#isClosed) return
    this.#retry = setTimeout(
      () => this.#recover().catch(() => this.#retryLater()),
      RETRY_AFTER,
    ).unref()
  }

  async #recover(): Promise<void> {
    await this.#settle()
    const probe = `${STAMPS}/${digest(randomBytes(16).toString('hex'))}`
    await inTime(async () => {
      await this.store.write(probe, '', 60)
      await this.store.read(probe)
      await this.store.delete(probe)
    })
    while (this.#owed.size) await this.#settle()
    this.#isDown = false
    this.logger.info("The view cache's store works again")
  }

  async #settle(): Promise<void> {
    const owed = this.#owed
    this.#owed = new Set()
    try {
      if (owed.size > MOST_OWED) await this.store.clear(STAMPS)
      else for (const key of owed) await inTime(() => this.store.delete(key))
    } catch (error) {
      for (const key of owed) if (this.#owed.size <= MOST_OWED) this.#owed.add(key)
      throw error
    }
  }
}

async function inTime<T>(work: () => Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined
  const late = new Promise<never>((_, reject) => {
    const fail = () =>
      reject(new MyelinError('E_CACHE_STORE', `the store did not answer in ${PATIENCE} ms.`))
    timer = setTimeout(fail, PATIENCE)
  })
  try {
    return await Promise.race([work(), late])
  } finally {
    clearTimeout(timer)
  }
}
