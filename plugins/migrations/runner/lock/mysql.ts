import { createHash } from 'node:crypto'
import type { Database } from '../../../orm/index.js'
import { type Lock, alwaysHeld } from './lock.js'

/** A named lock on the session's own connection. */
export async function mysqlLock<T>(db: Database, use: (lock: Lock) => Promise<T>): Promise<T> {
  const [{ name: database }] = await db.raw<{ name: string }>('SELECT DATABASE() AS name')
  // Names are shared by the whole server, and are at most 64 characters long. The newest MySQL has
  // no MD5() of its own.
  const name = `myelin_migrations_${createHash('md5').update(database).digest('hex')}`
  return use({
    tryTake: async () =>
      Number((await db.raw('SELECT GET_LOCK(?, 0) AS held', [name]))[0].held) === 1,
    // Releasing fails only on a lost connection, which has taken the lock with it.
    hold: (work) =>
      work(alwaysHeld).finally(() => db.raw('SELECT RELEASE_LOCK(?)', [name]).catch(() => {})),
  })
}
