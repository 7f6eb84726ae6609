export interface Entry {
  text: string
  /** Tells this state from a later one. */
  stamp: string
}

/** A server that processes share. `ttl` is in seconds, and 0 is for ever. */
export interface SingletonStore {
  read(key: string): Promise<Entry | undefined>
  write(key: string, text: string, ttl: number): Promise<void>
  /**
   * Writes only if the key is still as `seen`, which is undefined for one that was absent. Says
   * whether it did.
   */
  swap(key: string, text: string, ttl: number, seen: Entry | undefined): Promise<boolean>
  remove(key: string): Promise<void>
}
