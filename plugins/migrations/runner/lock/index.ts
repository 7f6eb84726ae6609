import { setTimeout as sleep } from 'node:timers/promises'
import { MyelinError } from '../../../../kernel/index.js'
import type { Database } from '../../../orm/index.js'
import type { CheckHeld, Lock } from './lock.js'
import { mysqlLock } from './mysql.js'
import { postgresLock } from './postgres.js'
import { sqliteLock } from './sqlite.js'

export type { CheckHeld }

const RETRY_DELAY_MS = 100
const LOCKS = { sqlite: sqliteLock, postgres: postgresLock, mysql: mysqlLock }

interface Waiting {
  seconds: number
  onWait(): void
}

/** Runs `work` while no other process migrates. Call it in a session. */
export function withLock<T>(
  db: Database,
  waiting: Waiting,
  work: (checkHeld: CheckHeld) => Promise<T>,
): Promise<T> {
  return LOCKS[db.dialect.name](db, async (lock) => {
    await take(lock, waiting)
    return lock.hold(work)
  })
}

/**
 * It polls, since a statement that waited for the lock would deadlock with its holder's CREATE
 * INDEX CONCURRENTLY.
 */
async function take(lock: Lock, { seconds, onWait }: Waiting): Promise<void> {
  const deadline = performance.now() + seconds * 1000
  if (await lock.tryTake()) return
  onWait()
  do {
    if (performance.now() >= deadline) {
      const message = `another process is still migrating after ${seconds} s (migrations.lock_timeout). Try again later.`
      throw new MyelinError('E_MIGRATION_LOCKED', message)
    }
    await sleep(RETRY_DELAY_MS)
  } while (!(await lock.tryTake()))
}
