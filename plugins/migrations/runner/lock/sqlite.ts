import { Database, DatabaseTimeoutError } from '../../../orm/index.js'
import { type Lock, alwaysHeld } from './lock.js'

const SUFFIX = '-migrations-lock'

/**
 * The database's own write lock ends at each commit, so that of an empty database beside it stands
 * in.
 */
export async function sqliteLock<T>(db: Database, use: (lock: Lock) => Promise<T>): Promise<T> {
  const [{ file }] = await db.raw<{ file: string }>('PRAGMA database_list')
  // A database in memory has one connection, which the session holds.
  if (!file) return use({ tryTake: async () => true, hold: (work) => work(alwaysHeld) })
  const holder = await Database.connect({ adapter: 'sqlite', name: file + SUFFIX })
  const lock: Lock = {
    tryTake: () =>
      holder.beginTransaction().then(
        () => true,
        (error) => (error instanceof DatabaseTimeoutError ? false : Promise.reject(error)),
      ),
    hold: (work) => work(alwaysHeld).finally(() => holder.rollBack()),
  }
  try {
    await holder.execute('PRAGMA busy_timeout = 0')
    return await holder.scope(() => use(lock))
  } finally {
    await holder.close()
  }
}
