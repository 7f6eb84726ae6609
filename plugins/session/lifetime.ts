import type { Clock } from '../../kernel/index.js'
import { UNCONFIRMED, isExpendable } from './fields.js'
import type { SessionSettings } from './settings.js'
import type { SessionRecord } from './stores/session-store.js'

const MAX_RENEWAL_GAP_SECONDS = 3600
const UNCONFIRMED_SECONDS = 600

/** How long sessions last, by the application's clock. */
export class Lifetime {
  constructor(
    private readonly clock: Clock,
    private readonly settings: SessionSettings,
  ) {}

  /** In Unix seconds. */
  now(): number {
    return Math.floor(this.clock.now() / 1000)
  }

  /** By today's settings, so that shortening them also ends the sessions that exist. */
  secondsLeft({ createdAt, usedAt }: SessionRecord): number {
    const { idle_timeout, max_lifetime } = this.settings
    return Math.min(usedAt + idle_timeout, createdAt + max_lifetime) - this.now()
  }

  /**
   * A client that keeps no cookies starts a session with each request. Those must not stay for
   * days.
   */
  secondsToStore(record: SessionRecord): number {
    const seconds = Math.max(this.secondsLeft(record), 1)
    const isBrief = record.fields.has(UNCONFIRMED) && isExpendable(record.fields)
    return isBrief ? Math.min(seconds, UNCONFIRMED_SECONDS) : seconds
  }

  /** The last-used time is saved only now and then, so that reading a session rarely writes it. */
  needsRenewal({ usedAt }: SessionRecord): boolean {
    return this.now() - usedAt >= Math.min(this.settings.idle_timeout / 10, MAX_RENEWAL_GAP_SECONDS)
  }
}
