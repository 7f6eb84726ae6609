import { setTimeout as sleep } from 'node:timers/promises'
import { MyelinError } from '../../../kernel/index.js'
import { Database, DatabaseTimeoutError } from '../../orm/index.js'

const RETRY_DELAY = 100

// Releases that run side by side must agree on these. An advisory lock is per database, and a named lock per server.
const POSTGRES_KEY = '1836672364, 1835624306'
const MYSQL_KEY = "CONCAT('myelin_migrations_', MD5(DATABASE()))"
const SQLITE_SUFFIX = '-migrations-lock'

const STATEMENTS = {
  postgres: [`SELECT pg_try_advisory_lock(${POSTGRES_KEY}) AS held`, `SELECT pg_advisory_unlock(${POSTGRES_KEY})`],
  mysql: [`SELECT GET_LOCK(${MYSQL_KEY}, 0) AS held`, `SELECT RELEASE_LOCK(${MYSQL_KEY})`],
}

interface Waiting {
  seconds: number
  onWait(): void
}

/**
 * Runs `work` while no other process migrates, with a lock that dies with its process. Call it in a session.
 * It polls, since a statement that waited for the lock would deadlock with its holder's CREATE INDEX CONCURRENTLY.
 */
export async function withLock<T>(db: Database, waiting: Waiting, work: () => Promise<T>): Promise<T> {
  if (db.dialect.name === 'sqlite') return withFileLock(db, waiting, work)
  const [take, release] = STATEMENTS[db.dialect.name]
  await poll(waiting, async () => Number((await db.raw(take))[0].held) === 1)
  try {
    return await work()
  } finally {
    // It fails only on a lost connection, which has taken the lock with it.
    await db.raw(release).catch(() => {})
  }
}

/** The database's own write lock ends at each commit, so that of an empty database beside it stands in. */
async function withFileLock<T>(db: Database, waiting: Waiting, work: () => Promise<T>): Promise<T> {
  const [{ file }] = await db.raw<{ file: string }>('PRAGMA database_list')
  // A database in memory has one connection, which the session holds.
  if (!file) return work()
  const lock = await Database.connect({ adapter: 'sqlite', name: file + SQLITE_SUFFIX })
  const take = () =>
    lock.beginTransaction().then(
      () => true,
      (error) => (error instanceof DatabaseTimeoutError ? false : Promise.reject(error)),
    )
  try {
    await lock.execute('PRAGMA busy_timeout = 0')
    return await lock.scope(async () => {
      await poll(waiting, take)
      return work().finally(() => lock.rollBack())
    })
  } finally {
    await lock.close()
  }
}

async function poll({ seconds, onWait }: Waiting, take: () => Promise<boolean>): Promise<void> {
  const deadline = performance.now() + seconds * 1000
  if (await take()) return
  onWait()
  do {
    if (performance.now() >= deadline) {
      const message = `another process is still migrating after ${seconds} s (migrations.lock_timeout). Try again later.`
      throw new MyelinError('E_MIGRATION_LOCKED', message)
    }
    await sleep(RETRY_DELAY)
  } while (!(await take()))
}
