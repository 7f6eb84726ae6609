import type { Command, CommandContext } from '../../cli/index.js'
import type { QueueService } from '../queue/queue-service.js'
import type { FailedJob } from '../queue/redis-queue.js'
import { countOption } from './count-option.js'

const DEFAULT_LIMIT = 100

interface Options {
  limit?: string
  json?: boolean
}

export class FailedCommand implements Command<Options> {
  readonly name = 'events:failed'
  readonly description = 'List the queued events that failed for good, the latest first'
  readonly options = {
    '--limit <count>': `how many to list (default: ${DEFAULT_LIMIT})`,
    '-j, --json': 'print JSON',
  }

  constructor(private readonly service: QueueService) {}

  async run({ options, output }: CommandContext<Options>): Promise<void> {
    const limit = countOption('--limit', options.limit) ?? DEFAULT_LIMIT
    const queue = await this.service.stored()
    const ids = await queue.failedIds()
    const jobs: FailedJob[] = []
    for (const id of ids.slice(0, limit)) {
      const job = await queue.describe(id)
      if (job) jobs.push(job)
    }
    if (options.json) return output.json({ total: ids.length, jobs })
    if (!ids.length) return output.line('No failed jobs.')
    output.table(
      ['Id', 'Event', 'Listener', 'Attempts', 'Failed at', 'Error'],
      jobs.map((job) => [job.id, job.event, job.listener, job.attempts, job.failedAt, job.error]),
    )
    if (ids.length > limit) output.line(`${limit} of ${ids.length}. Pass --limit to see more.`)
  }
}
