import { join } from 'node:path'
import type { Clock } from '../../../kernel/index.js'
import { digest } from '../client-key.js'
import type { RateLimiterSettings } from '../settings.js'
import { CounterFile } from './counter-file.js'
import type { Counter, RateLimitStore } from './rate-limit-store.js'

/** Part of the format: another number would send clients to other files. */
const FILE_COUNT = 256

/**
 * Spreads clients over a fixed number of bounded files, so that neither bytes nor inodes grow with
 * their number.
 */
export class FileStore implements RateLimitStore {
  readonly #name: string
  readonly #files: CounterFile[]

  constructor(clock: Clock, folder: string, { name, window, max_clients }: RateLimiterSettings) {
    this.#name = name
    this.#files = Array.from({ length: FILE_COUNT }, (_, index) => {
      const path = join(folder, 'v1', name, `${index}.json`)
      return new CounterFile(clock, path, window, Math.ceil(max_clients / FILE_COUNT))
    })
  }

  hit(key: string): Promise<Counter> {
    // With the name in it, limiters stay apart where the file system ignores the case of their
    // folders.
    const id = digest(`${this.#name}:${key}`)
    return this.#files[Buffer.from(id, 'base64url')[0]].hit(id)
  }

  async close(): Promise<void> {
    await Promise.all(this.#files.map((file) => file.close()))
  }
}
