/** An item's place in a queue. */
export interface Place<T> {
  readonly item: T
  previous: Place<T> | undefined
  next: Place<T> | undefined
}

/**
 * First in, first out. Adding, and leaving from any place, take constant time, which neither Array
 * nor Set offers.
 */
export class Queue<T> {
  #first: Place<T> | undefined
  #last: Place<T> | undefined
  #size = 0

  get size(): number {
    return this.#size
  }

  get first(): T | undefined {
    return this.#first?.item
  }

  add(item: T): Place<T> {
    const place: Place<T> = { item, previous: this.#last, next: undefined }
    if (this.#last) this.#last.next = place
    else this.#first = place
    this.#last = place
    this.#size++
    return place
  }

  shift(): T | undefined {
    const first = this.#first
    if (first) this.remove(first)
    return first?.item
  }

  /** Call it once for a place. */
  remove({ previous, next }: Place<T>): void {
    if (previous) previous.next = next
    else this.#first = next
    if (next) next.previous = previous
    else this.#last = previous
    this.#size--
  }
}
