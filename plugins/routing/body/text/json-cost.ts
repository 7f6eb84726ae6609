import { randomInt } from 'node:crypto'
import { HttpError } from '../../../http/index.js'

// JSON.parse takes up to forty times as long over some shapes as over ordinary rows. These weights,
// in bytes of the body limit, keep the slowest within ten times. `npm run bench -- limits` checks.
const CONTAINER_BYTES = 5
const SLOW_KEY_BYTES = 24
const SMALLEST_BUDGET = 1024 ** 2
const TABLE_BITS = 20
/** Odd, and unknown to clients, who could otherwise choose keys that look alike. */
const MULTIPLIER = randomInt(2 ** 28, 2 ** 30) * 2 + 1

/** Weighs the structure of JSON text as it is read, and throws once that is too much. */
export class JsonCost {
  #bytesLeft: number
  /** For each open container, a hash of the keys that it has so far. V8 makes a class for each. */
  readonly #shapes = [0]
  readonly #seenShapes = new Uint8Array(2 ** (TABLE_BITS - 3))

  private constructor(
    private readonly text: string,
    budget: number,
  ) {
    this.#bytesLeft = budget
  }

  /** Undefined for text that is too short to pass the limit. */
  static of(text: string, bodyLimit: number): JsonCost | undefined {
    const budget = Math.max(bodyLimit, SMALLEST_BUDGET)
    return text.length * 6 > budget ? new JsonCost(text, budget) : undefined
  }

  open(): void {
    this.#shapes.push(0)
    this.#spend(CONTAINER_BYTES)
  }

  close(): void {
    if (this.#shapes.length > 1) this.#shapes.pop()
  }

  /** Takes the places of a string's two quotes. */
  string(start: number, end: number): void {
    const { text } = this
    let after = end + 1
    while (text.charCodeAt(after) <= 0x20) after++
    if (text[after] !== ':') return

    let shape = this.#shapes.pop()!
    for (let at = start; at < end; at++) {
      shape = Math.imul(shape ^ (shape >>> 15) ^ text.charCodeAt(at), MULTIPLIER)
    }
    this.#shapes.push(shape)
    const isNew = this.#markSeen(shape >>> (32 - TABLE_BITS))
    if (isNew || mayBeIndex(text, start + 1)) this.#spend(SLOW_KEY_BYTES)
  }

  /** Tells whether this is the first time. */
  #markSeen(slot: number): boolean {
    const before = this.#seenShapes[slot >> 3]
    return (this.#seenShapes[slot >> 3] |= 1 << (slot & 7)) !== before
  }

  #spend(bytes: number): void {
    if ((this.#bytesLeft -= bytes) >= 0) return
    const fault = 'The body has too many objects, lists or different keys (server.body_limit).'
    throw new HttpError(413, fault)
  }
}

/** V8 gives an object with a numbered key an array or a table of its own. */
function mayBeIndex(text: string, at: number): boolean {
  return (text[at] >= '0' && text[at] <= '9') || text.startsWith('\\u003', at)
}
