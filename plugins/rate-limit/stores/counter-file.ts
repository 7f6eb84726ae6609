import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Clock } from '../../../kernel/index.js'
import { MemoryStore } from './memory-store.js'
import type { Counter, RateLimitStore } from './rate-limit-store.js'

type Row = [key: string, count: number, resetsAt: number]

interface Hit {
  key: string
  resolve(counter: Counter): void
  reject(error: unknown): void
}

/** A lock that is this old was left by a process that died. */
const STALE_LOCK_MS = 5000
/** Long enough to outlast such a lock. */
const MAX_LOCK_WAIT_MS = 8000

let lockfile: Promise<{ default: typeof import('proper-lockfile') }> | undefined

/**
 * Counters in one file that processes share. All hits that wait for its lock are counted in one
 * write.
 */
export class CounterFile implements RateLimitStore {
  readonly #waiting: Hit[] = []
  #working: Promise<void> | undefined

  constructor(
    private readonly clock: Clock,
    private readonly path: string,
    private readonly windowSeconds: number,
    private readonly capacity: number,
  ) {}

  hit(key: string): Promise<Counter> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ key, resolve, reject })
      this.#working ??= this.#work()
    })
  }

  async close(): Promise<void> {
    await this.#working
  }

  async #work(): Promise<void> {
    while (this.#waiting.length) {
      let batch: Hit[] | undefined
      try {
        const release = await this.#lock()
        batch = this.#waiting.splice(0)
        const counters = await this.#count(batch).finally(release)
        batch.forEach((hit, index) => hit.resolve(counters[index]))
      } catch (error) {
        for (const hit of batch ?? this.#waiting.splice(0)) hit.reject(error)
      }
    }
    this.#working = undefined
  }

  async #count(batch: Hit[]): Promise<Counter[]> {
    const stored = (await this.#read()).map(
      ([key, count, resetsAt]) => [key, { count, resetsAt }] as const,
    )
    const table = new MemoryStore(this.clock, this.windowSeconds, this.capacity, new Map(stored))
    table.dropExpired()
    const counters = batch.map(({ key }) => table.hit(key))
    const rows = [...table.counters].map(([key, { count, resetsAt }]): Row => [
      key,
      count,
      resetsAt,
    ])
    await writeFile(`${this.path}.tmp`, JSON.stringify(rows))
    await rename(`${this.path}.tmp`, this.path)
    return counters
  }

  /** A damaged file starts afresh. Otherwise its clients would fail for ever. */
  async #read(): Promise<Row[]> {
    try {
      const rows: unknown = JSON.parse(await readFile(this.path, 'utf8'))
      return Array.isArray(rows) ? rows.filter(isRow) : []
    } catch (error) {
      if (error instanceof SyntaxError || (error as NodeJS.ErrnoException).code === 'ENOENT')
        return []
      throw error
    }
  }

  /**
   * The library's own retries would also sit out errors that never pass, such as a read-only
   * folder.
   */
  async #lock(): Promise<() => Promise<void>> {
    const { lock } = (await (lockfile ??= import('proper-lockfile'))).default
    const deadline = performance.now() + MAX_LOCK_WAIT_MS
    // By default a lost lock throws from a timer, and ends the process. Releasing it fails too,
    // which is enough.
    const options = { realpath: false, stale: STALE_LOCK_MS, onCompromised() {} }
    for (let attempt = 1; ; attempt++) {
      try {
        return await lock(this.path, options)
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException
        if (performance.now() > deadline || (code !== 'ELOCKED' && code !== 'ENOENT')) throw error
        if (code === 'ENOENT') await mkdir(dirname(this.path), { recursive: true })
        else await sleep(Math.random() * Math.min(attempt, 20))
      }
    }
  }
}

function isRow(row: unknown): row is Row {
  if (!Array.isArray(row)) return false
  const [key, count, resetsAt] = row
  return (
    typeof key === 'string' && Number.isInteger(count) && count > 0 && Number.isFinite(resetsAt)
  )
}
