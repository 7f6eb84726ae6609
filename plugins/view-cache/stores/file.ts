import { randomBytes } from 'node:crypto'
import { lstat, mkdir, open, opendir, readFile, rename, unlink, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { type Clock, MyelinError, messageOf } from '../../../kernel/index.js'
import type { CacheEntryInfo, CacheStore } from './cache-store.js'
import {
  HEADER_BYTES,
  type Selection,
  decodeEntry,
  decodeInfo,
  describeEntry,
  digestOf,
  encodeEntry,
  expiredOfFormat,
  ofFormat,
} from './entry.js'

// The folder may be shared. Only regular files with these names, directly in it, are ever opened or
// removed.
const ENTRY = /^[\da-f]{64}\.myelin-view$/
const DRAFT = /^[\da-f]{64}\.myelin-view\.[\da-f]{16}\.tmp$/
/** The writer of an older draft is taken to have died. */
const DRAFT_MAX_AGE_MS = 3_600_000
/** Pages can be private, so other users of the machine get no access. */
const FILE_MODE = 0o660

/** A file for each entry. */
export class FileStore implements CacheStore {
  readonly #folder: string
  readonly #clock: Clock

  constructor(folder: string, clock: Clock) {
    this.#clock = clock
    this.#folder = folder
  }

  async read(key: string): Promise<string | undefined> {
    const bytes = await this.#ifPresent(readFile(this.#pathOf(key)))
    return bytes && decodeEntry(bytes, key, this.#clock)
  }

  async write(key: string, content: string, ttlSeconds: number): Promise<void> {
    const bytes = encodeEntry(describeEntry(key, content, ttlSeconds, this.#clock), content)
    const path = this.#pathOf(key)
    const draft = `${path}.${randomBytes(8).toString('hex')}.tmp`
    try {
      await mkdir(this.#folder, { recursive: true })
      // No fsync: the checksum turns what a power cut leaves into a miss.
      await writeFile(draft, bytes, { flag: 'wx', mode: FILE_MODE })
      await rename(draft, path)
    } catch (cause) {
      await unlink(draft).catch(() => {})
      throw this.#failure(cause)
    }
  }

  async exists(key: string): Promise<boolean> {
    return (await this.read(key)) !== undefined
  }

  async isExpired(key: string): Promise<boolean> {
    return !(await this.exists(key))
  }

  async delete(key: string): Promise<boolean> {
    return this.#remove(this.#pathOf(key))
  }

  clear(format?: string): Promise<number> {
    return this.#sweep(format === undefined ? undefined : ofFormat(format))
  }

  gc(format?: string): Promise<number> {
    return this.#sweep(expiredOfFormat(format, this.#clock))
  }

  async *entries(): AsyncIterable<CacheEntryInfo> {
    for await (const name of this.#fileNames()) {
      const info = ENTRY.test(name) && (await this.#infoOf(join(this.#folder, name)))
      if (info) yield info
    }
  }

  /** One file at a time, which leaves the thread pool to requests. */
  async #sweep(isSelected?: Selection): Promise<number> {
    let removed = 0
    for await (const name of this.#fileNames()) {
      const path = join(this.#folder, name)
      if (DRAFT.test(name)) await this.#removeIfAbandoned(path)
      if (!ENTRY.test(name) || (isSelected && !isSelected(await this.#infoOf(path)))) continue
      if (await this.#remove(path)) removed++
    }
    return removed
  }

  async *#fileNames(): AsyncIterable<string> {
    for await (const item of (await this.#ifPresent(opendir(this.#folder))) ?? []) {
      if (item.isFile()) yield item.name
    }
  }

  async #infoOf(path: string): Promise<CacheEntryInfo | undefined> {
    const file = await this.#ifPresent(open(path))
    if (!file) return undefined
    try {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(HEADER_BYTES), 0, HEADER_BYTES, 0)
      return decodeInfo(buffer.subarray(0, bytesRead))
    } finally {
      await file.close()
    }
  }

  async #removeIfAbandoned(draft: string): Promise<void> {
    const stats = await this.#ifPresent(lstat(draft))
    // A file's time comes from the system, so the application's Clock says nothing of its age.
    if (stats && Date.now() - stats.mtimeMs > DRAFT_MAX_AGE_MS) await this.#remove(draft)
  }

  async #remove(path: string): Promise<boolean> {
    return (await this.#ifPresent(unlink(path).then(() => true))) ?? false
  }

  #pathOf(key: string): string {
    return join(this.#folder, `${digestOf(key)}.myelin-view`)
  }

  /** Another process may remove a file, or the whole folder, at any moment. */
  async #ifPresent<T>(work: Promise<T>): Promise<T | undefined> {
    try {
      return await work
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return undefined
      throw this.#failure(cause)
    }
  }

  #failure(cause: unknown): MyelinError {
    const message = `the cache folder ${this.#folder} cannot be used (${messageOf(cause)}). Check cache.path.`
    return new MyelinError('E_CACHE_STORE', message, { cause })
  }
}
