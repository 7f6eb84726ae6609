/** When the main thread last ran, in memory that another thread can read while it is stuck. */
export class Heartbeat {
  /** In nanoseconds of the monotonic clock, which all threads share. */
  readonly #lastBeat: BigInt64Array

  constructor(readonly memory = new SharedArrayBuffer(BigInt64Array.BYTES_PER_ELEMENT)) {
    this.#lastBeat = new BigInt64Array(memory)
  }

  beat(): void {
    Atomics.store(this.#lastBeat, 0, process.hrtime.bigint())
  }

  get silentMs(): number {
    return Number(process.hrtime.bigint() - Atomics.load(this.#lastBeat, 0)) / 1e6
  }
}
