import { getHeapStatistics } from 'node:v8'
import type { CST } from 'yaml'

const MEGABYTE = 1024 ** 2
/**
 * The heap that the library was measured to hold for each. `npm run bench -- limits` tries the
 * worst files.
 */
const HEAP_BYTES = { token: 280, collection: 1200, lineOfText: 160, doubleQuotedCharacter: 40 }
/** The rest is left for the application, and for the garbage collector to work in. */
const SHARE_OF_HEAP = 2 / 3
const HEAP_FLAG = /--max[-_]old[-_]space[-_]size[= ](\d+)/g

/**
 * Estimates the memory that parsing a file takes, since a heap that runs out ends the process with
 * no error to catch.
 */
export class HeapBudget {
  #bytesLeft = oldSpaceBytes() * SHARE_OF_HEAP
  #lastCollectionOffset = -1

  /**
   * Counts a token, and the collection that it is in if that is new. False once the budget is used
   * up.
   */
  spend(token: string, parent: CST.Token | undefined): boolean {
    let bytes = HEAP_BYTES.token
    if (parent && 'items' in parent && parent.offset > this.#lastCollectionOffset) {
      this.#lastCollectionOffset = parent.offset
      bytes += HEAP_BYTES.collection
    }
    if (token.length > 1) {
      if (token[0] === '"') bytes += token.length * HEAP_BYTES.doubleQuotedCharacter
      for (let at = token.indexOf('\n'); at >= 0; at = token.indexOf('\n', at + 1))
        bytes += HEAP_BYTES.lineOfText
    }
    this.#bytesLeft -= bytes
    return this.#bytesLeft >= 0
  }
}

/**
 * V8 reports its limit with the young generation added, which is up to 192 MB however low the flag
 * is set.
 */
function oldSpaceBytes(): number {
  const options = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ')
  const megabytes = Number([...options.matchAll(HEAP_FLAG)].at(-1)?.[1]) || Infinity
  return Math.min(megabytes * MEGABYTE, getHeapStatistics().heap_size_limit)
}
