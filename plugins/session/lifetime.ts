import { UNCONFIRMED, isExpendable } from './fields.js'
import type { SessionSettings } from './settings.js'
import type { SessionRecord } from './stores/session-store.js'

const LONGEST_RENEWAL_GAP = 3600
const UNCONFIRMED_SECONDS = 600

export function now(): number {
  return Math.floor(Date.now() / 1000)
}

/** By today's settings, so that shortening them also ends the sessions that exist. */
export function secondsLeft(
  { createdAt, usedAt }: SessionRecord,
  settings: SessionSettings,
): number {
  return Math.min(usedAt + settings.idle_timeout, createdAt + settings.max_lifetime) - now()
}

/** A client that keeps no cookies starts a session with each request. Those must not stay for days. */
export function secondsToStore(record: SessionRecord, settings: SessionSettings): number {
  const seconds = Math.max(secondsLeft(record, settings), 1)
  const isBrief = record.fields.has(UNCONFIRMED) && isExpendable(record.fields)
  return isBrief ? Math.min(seconds, UNCONFIRMED_SECONDS) : seconds
}

/** Use is noted only now and then, so that reading a session rarely writes it. */
export function needsRenewal({ usedAt }: SessionRecord, settings: SessionSettings): boolean {
  return now() - usedAt >= Math.min(settings.idle_timeout / 10, LONGEST_RENEWAL_GAP)
}
