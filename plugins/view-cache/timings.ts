const MAX_SAMPLES = 5

/** The latest durations of one kind of work, in milliseconds. */
export class Timings {
  readonly #samples: number[] = []
  #next = 0

  add(milliseconds: number): void {
    this.#samples[this.#next] = milliseconds
    this.#next = (this.#next + 1) % MAX_SAMPLES
  }

  get count(): number {
    return this.#samples.length
  }

  /** The lower median, since compiling and a busy machine only ever add time. */
  get medianMs(): number | undefined {
    return this.#samples.toSorted((a, b) => a - b)[(this.count - 1) >> 1]
  }
}
