import { randomUUID } from 'node:crypto'
import { MyelinError, type Scope } from '../../../kernel/index.js'
import type { LogContext } from '../../logging/index.js'
import { type Payload, checkVersion, eventOf } from './payload.js'
import type { QueuedListeners } from './queued-listeners.js'

/**
 * Gives a job's event to its listener in a new scope, in the same way wherever the job has waited.
 */
export class JobRunner {
  constructor(
    private readonly listeners: QueuedListeners,
    private readonly logContext: LogContext,
    private readonly inJobScope: (work: (scope: Scope) => unknown) => Promise<unknown>,
  ) {}

  async run(payload: Payload): Promise<void> {
    checkVersion(payload)
    const listener = this.listeners.find(payload.event, payload.listener)
    if (!listener) {
      const advice = 'If it was renamed, give it its old name with the option "name".'
      const message = `this process has no queued listener "${payload.listener}" of ${payload.event}. ${advice}`
      throw new MyelinError('E_UNKNOWN_LISTENER', message)
    }
    await this.inJobScope((scope) => {
      this.logContext.attach(scope, { requestId: payload.requestId ?? randomUUID() })
      return listener.run(eventOf(payload, listener.event))
    })
  }
}
