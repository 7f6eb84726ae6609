import type { Command, CommandContext } from '../../cli/index.js'
import type { QueueService } from '../queue/queue-service.js'
import { countOption } from './count-option.js'

const SIGNALS = ['SIGTERM', 'SIGINT'] as const
const HOUR_MS = 3_600_000

export class WorkCommand implements Command<{ concurrency?: string }> {
  readonly name = 'events:work'
  readonly description = 'Run queued listeners until SIGTERM or SIGINT'
  readonly options = { '--concurrency <count>': 'how many run at a time' }

  constructor(private readonly service: QueueService) {}

  async run({ app, options, output }: CommandContext<{ concurrency?: string }>): Promise<void> {
    // The listeners stay: npm forwards a signal that the terminal has already sent, and the repeat
    // must not kill.
    const signalled = new Promise((resolve) =>
      SIGNALS.forEach((signal) => process.on(signal, resolve)),
    )
    await this.service.work(countOption('--concurrency', options.concurrency))
    output.line('Waiting for events')
    // Signal listeners do not keep Node running, and during an outage nothing else may.
    const keepAlive = setInterval(() => {}, HOUR_MS)
    await Promise.race([signalled, app.closed]).finally(() => clearInterval(keepAlive))
    await this.service.stop()
  }
}
