/**
 * Keeps other processes from migrating, and dies with its own. Releases that run side by side must
 * take the same one.
 */
export interface Lock {
  /** Never waits. */
  tryTake(): Promise<boolean>
  /** Runs `work` once the lock is taken, and then releases it. */
  hold<T>(work: (checkHeld: CheckHeld) => Promise<T>): Promise<T>
}

/** Throws if the lock was lost, so that another process may be migrating. */
export type CheckHeld = () => Promise<void>

/** For a lock that cannot be lost unless the work's own connection is. */
export const alwaysHeld: CheckHeld = async () => {}
