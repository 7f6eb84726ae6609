import { MyelinError, messageOf, withTimeLimit } from '../../../../kernel/index.js'
import type { Database } from '../../../orm/index.js'
import type { CheckHeld, Lock } from './lock.js'

const [CLASS_KEY, OBJECT_KEY] = [1836672364, 1835624306]
// A pooler may lend the very connection on which an earlier release holds the lock, and there it
// would be granted again.
const TAKE = `SELECT CASE WHEN EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()
    AND classid = ${CLASS_KEY} AND objid = ${OBJECT_KEY} AND objsubid = 2)
  THEN false ELSE pg_try_advisory_xact_lock(${CLASS_KEY}, ${OBJECT_KEY}) END AS held`
const LIFT_LIMITS = `SELECT set_config(name, '0', true) FROM pg_settings
  WHERE name IN ('idle_in_transaction_session_timeout', 'transaction_timeout')`
/**
 * A SELECT would keep its snapshot until the next statement, and CREATE INDEX CONCURRENTLY would
 * wait for that.
 */
const HEARTBEAT = 'SHOW transaction_isolation'
const HEARTBEAT_MS = 1000
const SECOND_CONNECTION_WAIT_SECONDS = 10

/**
 * An advisory lock of a transaction that stays open on a connection of its own. That of a session
 * would be left behind by a pooler in transaction mode, and the migrations' own transactions end
 * too soon.
 */
export async function postgresLock<T>(db: Database, use: (lock: Lock) => Promise<T>): Promise<T> {
  const holder = await db.connectAgain()
  try {
    return await holder.scope(() => use(new AdvisoryLock(db, holder)))
  } finally {
    await holder.close()
  }
}

class AdvisoryLock implements Lock {
  constructor(
    private readonly db: Database,
    private readonly holder: Database,
  ) {}

  async tryTake(): Promise<boolean> {
    let isHeld = false
    await this.holder.beginTransaction({ isolation: 'read committed' })
    try {
      await this.holder.raw(LIFT_LIMITS)
      isHeld = (await this.holder.raw<{ held: boolean }>(TAKE))[0].held
    } finally {
      if (!isHeld) await this.holder.rollBack()
    }
    return isHeld
  }

  async hold<T>(work: (checkHeld: CheckHeld) => Promise<T>): Promise<T> {
    // Poolers and firewalls cut a transaction that is silent. If one does all the same, the next
    // check says so.
    const heartbeat = setInterval(() => this.#checkHeld().catch(() => {}), HEARTBEAT_MS)
    try {
      await this.#checkHeld()
      await this.#checkSecondConnection()
      return await work(() => this.#checkHeld())
    } finally {
      clearInterval(heartbeat)
      await this.holder.rollBack()
    }
  }

  async #checkHeld(): Promise<void> {
    try {
      await this.holder.raw(HEARTBEAT)
    } catch (cause) {
      const message = `the connection that held the lock was lost, so another process may be migrating: ${messageOf(cause)}`
      throw new MyelinError('E_MIGRATION_LOCKED', message, { cause })
    }
  }

  /**
   * A pooler with one connection has lent it to the lock, and would keep the migrations waiting for
   * it.
   */
  async #checkSecondConnection(): Promise<void> {
    if (await withTimeLimit(this.db.raw('SELECT 1'), SECOND_CONNECTION_WAIT_SECONDS, () => false))
      return
    throw new MyelinError(
      'E_MIGRATION_LOCKED',
      `migrating takes two connections, and the pooler gave no second one in ${SECOND_CONNECTION_WAIT_SECONDS} s. ` +
        'Let it open two or more, or migrate over a direct connection.',
    )
  }
}
