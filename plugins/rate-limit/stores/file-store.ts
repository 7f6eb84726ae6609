import { join } from 'node:path'
import { digest } from '../client-key.js'
import type { RateLimiterSettings } from '../settings.js'
import { CounterFile } from './counter-file.js'
import type { Counter, RateLimitStore } from './rate-limit-store.js'

/** Part of the format: another number would send clients to other files. */
const FILES = 256

/** Spreads clients over a fixed number of bounded files, so that neither bytes nor inodes grow with their number. */
export class FileStore implements RateLimitStore {
  readonly #name: string
  readonly #files: CounterFile[]

  constructor(folder: string, { name, window, max_clients }: RateLimiterSettings) {
    this.#name = name
    this.#files = Array.from({ length: FILES }, (_, index) => {
      const path = join(folder, 'v1', name, `${index}.json`)
      return new CounterFile(path, window, Math.ceil(max_clients / FILES))
    })
  }

  hit(key: string): Promise<Counter> {
    // With the name in it, limiters stay apart where the file system ignores the case of their folders.
    const id = digest(`${this.#name}:${key}`)
    return this.#files[Buffer.from(id, 'base64url')[0]].hit(id)
  }

  async close(): Promise<void> {
    await Promise.all(this.#files.map((file) => file.close()))
  }
}
