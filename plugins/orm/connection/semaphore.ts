import { DatabaseTimeoutError } from '../errors/database-timeout-error.js'

/** Gives out a fixed number of turns, in the order in which they were asked for. */
export class Semaphore {
  readonly #waiting = new Set<() => void>()
  #free: number

  constructor(
    turns: number,
    private readonly seconds: number,
    private readonly awaited: string,
  ) {
    this.#free = turns
  }

  /** Gives nothing to await when a turn is free. */
  acquire(): Promise<void> | void {
    if (this.#free > 0) return void this.#free--
    return new Promise((resolve, reject) => {
      const admit = () => {
        clearTimeout(timer)
        resolve()
      }
      const timer = setTimeout(() => {
        this.#waiting.delete(admit)
        reject(new DatabaseTimeoutError(`waited ${this.seconds} s (database.acquire_timeout) for ${this.awaited}.`))
      }, this.seconds * 1000)
      this.#waiting.add(admit)
    })
  }

  release(): void {
    const [next] = this.#waiting
    if (!next) return void this.#free++
    this.#waiting.delete(next)
    next()
  }
}
