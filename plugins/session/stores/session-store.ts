import { MyelinError, token } from '../../../kernel/index.js'

/** One session. Times are Unix seconds. */
export interface SessionRecord {
  createdAt: number
  usedAt: number
  /** JSON text, by name. */
  fields: Map<string, string>
}

/** Keeps sessions. The visitor's cookie holds the id, encrypted. Myelin checks the lifetimes. */
export interface SessionStore {
  /**
   * Part of the cookie's key, so that no store gets another's ids. A new name ends all sessions.
   */
  readonly name: string
  /**
   * Gives a new id, which must never be used again. The record may be deleted after `ttlSeconds`.
   */
  create(record: SessionRecord, ttlSeconds: number): Promise<string>
  read(id: string): Promise<SessionRecord | undefined>
  /**
   * Gives the id to use from now on, or undefined if the session has ended. It must not bring one
   * back. `changed` names the fields that were set or removed, for a store that can write only
   * those.
   */
  update(
    id: string,
    record: SessionRecord,
    ttlSeconds: number,
    changed: string[],
  ): Promise<string | undefined>
  /** Deletes the session, and gives what it held. */
  take(id: string): Promise<SessionRecord | undefined>
}
export const SessionStore = token<SessionStore>('SessionStore')

const METHODS = ['create', 'read', 'update', 'take'] as const

/** Plain JavaScript has no compiler to find these faults. */
export function checkedStore(store: SessionStore): SessionStore {
  const missing = METHODS.filter((name) => typeof store?.[name] !== 'function').map(
    (name) => `${name}()`,
  )
  if (!store?.name) missing.unshift('a name')
  if (!missing.length) return store
  throw new MyelinError('E_SESSION', `the SessionStore that is bound lacks ${missing.join(', ')}.`)
}
