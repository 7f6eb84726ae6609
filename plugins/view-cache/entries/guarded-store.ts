import { randomBytes } from 'node:crypto'
import { MyelinError, messageOf, withTimeLimit } from '../../../kernel/index.js'
import type { Logger } from '../../logging/index.js'
import { digest } from '../keys/digest.js'
import type { CacheStore } from '../stores/index.js'
import { Timings } from '../timings.js'

/** The format of the entries that are stamps, not pages. */
export const STAMPS = '_stamps'

/** How long a page waits for the store. */
const STORE_TIMEOUT_MS = 1000
/** The pause between attempts to reach a store that failed. */
const RETRY_DELAY_MS = 500
/** Past this many revocations that wait for the store, all stamps are removed instead. */
const MAX_PENDING_REVOCATIONS = 10_000

/**
 * The store as pages use it: no method throws. After one failure nothing waits for the store, until
 * it has been found to work again in the background.
 */
export class GuardedStore {
  readonly readTimings = new Timings()
  #isDown = false
  #isClosed = false
  #retry: NodeJS.Timeout | undefined
  #pendingRevocations = new Set<string>()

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
      this.readTimings.add(performance.now() - began)
      return content
    })
  }

  async write(key: string, content: string, ttlSeconds: number): Promise<void> {
    await this.#attempt(() => this.store.write(key, content, ttlSeconds))
  }

  /**
   * Deletes a stamp. If the store fails it gives false, and does so before the store is used again.
   */
  async revoke(key: string): Promise<boolean> {
    if (await this.#attempt(() => this.store.delete(key).then(() => true))) return true
    if (this.#pendingRevocations.size <= MAX_PENDING_REVOCATIONS) this.#pendingRevocations.add(key)
    return false
  }

  async close(): Promise<void> {
    this.#isClosed = true
    clearTimeout(this.#retry)
    const count = this.#pendingRevocations.size
    await this.#sendPendingRevocations().catch((err) =>
      this.logger.error({ err }, `${count} view cache invalidations were lost`),
    )
  }

  async #attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    if (this.#isDown) return undefined
    try {
      return await withStoreTimeout(work)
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
      RETRY_DELAY_MS,
    ).unref()
  }

  async #recover(): Promise<void> {
    await this.#sendPendingRevocations()
    const probe = `${STAMPS}/${digest(randomBytes(16).toString('hex'))}`
    await withStoreTimeout(async () => {
      await this.store.write(probe, '', 60)
      await this.store.read(probe)
      await this.store.delete(probe)
    })
    while (this.#pendingRevocations.size) await this.#sendPendingRevocations()
    this.#isDown = false
    this.logger.info("The view cache's store works again")
  }

  async #sendPendingRevocations(): Promise<void> {
    const keys = this.#pendingRevocations
    this.#pendingRevocations = new Set()
    try {
      if (keys.size > MAX_PENDING_REVOCATIONS) await this.store.clear(STAMPS)
      else for (const key of keys) await withStoreTimeout(() => this.store.delete(key))
    } catch (error) {
      for (const key of keys)
        if (this.#pendingRevocations.size <= MAX_PENDING_REVOCATIONS)
          this.#pendingRevocations.add(key)
      throw error
    }
  }
}

function withStoreTimeout<T>(work: () => Promise<T>): Promise<T> {
  return withTimeLimit(work(), STORE_TIMEOUT_MS / 1000, () => {
    throw new MyelinError('E_CACHE_STORE', `the store did not answer in ${STORE_TIMEOUT_MS} ms.`)
  })
}
