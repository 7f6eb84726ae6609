import { WaitingLine } from '../../http/index.js'
import { DatabaseTimeoutError } from '../errors/database-timeout-error.js'
import { DEFAULT_MAX_WAITING, type DatabaseSettings } from '../settings.js'
import { sectionOf } from './address/named-settings.js'

/**
 * The line for connections. It refuses requests when it is full, and drops those whose clients have
 * left.
 */
export function connectionLine(
  turns: number,
  awaited: string,
  settings: DatabaseSettings,
): WaitingLine {
  const limit = {
    requests: settings.max_waiting ?? DEFAULT_MAX_WAITING,
    key: `${sectionOf(settings)}.max_waiting`,
  }
  return new WaitingLine({ turns, awaited, limit, timeout: acquireTimeout(awaited, settings) })
}

export function acquireTimeout(awaited: string, settings: DatabaseSettings) {
  const seconds = settings.acquire_timeout
  const error = (cause?: unknown) =>
    new DatabaseTimeoutError(
      `waited ${seconds} s (${sectionOf(settings)}.acquire_timeout) for ${awaited}.`,
      cause,
    )
  return { seconds, error }
}
