const EMPTY = Buffer.alloc(0)

/**
 * Gathers chunks in one buffer. A list would cost some 200 bytes for each chunk, and a client may
 * send single bytes.
 */
export class ByteCollector {
  #buffer: Buffer = EMPTY
  #size = 0

  get size(): number {
    return this.#size
  }

  add(chunk: Buffer): void {
    const size = this.#size + chunk.length
    if (this.#size === 0) {
      // Most bodies come in one chunk, which needs no copy. It is full, so nothing is ever written
      // into it.
      this.#buffer = chunk
    } else {
      if (size > this.#buffer.length) this.#grow(size * 2)
      this.#buffer.set(chunk, this.#size)
    }
    this.#size = size
  }

  /** Gives all that was added, and starts again. */
  take(): Buffer {
    const bytes =
      this.#size === this.#buffer.length ? this.#buffer : this.#buffer.subarray(0, this.#size)
    this.#buffer = EMPTY
    this.#size = 0
    return bytes
  }

  #grow(capacity: number): void {
    const larger = Buffer.allocUnsafe(capacity)
    this.#buffer.copy(larger, 0, 0, this.#size)
    this.#buffer = larger
  }
}
