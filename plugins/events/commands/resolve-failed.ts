import { MyelinError } from '../../../kernel/index.js'
import type { Command, CommandContext } from '../../cli/index.js'
import type { QueueService } from '../queue/queue-service.js'

interface Options {
  all?: boolean
  force?: boolean
}

export class RetryCommand implements Command<Options> {
  readonly name = 'events:retry'
  readonly description = 'Queue failed events again'
  readonly arguments = '[ids...]'
  readonly options = { '--all': 'every failed job' }

  constructor(private readonly service: QueueService) {}

  async run(context: CommandContext<Options>): Promise<void> {
    const queue = await this.service.stored()
    const ids = chosenIds(context) ?? (await queue.failedIds()).reverse()
    await changeEach(context, ids, 'Queued again', (id) => queue.retry(id))
  }
}

export class ForgetCommand implements Command<Options> {
  readonly name = 'events:forget'
  readonly description = 'Delete failed events'
  readonly arguments = '[ids...]'
  readonly options = {
    '--all': 'every failed job',
    '-f, --force': 'do not ask before deleting all',
  }

  constructor(private readonly service: QueueService) {}

  async run(context: CommandContext<Options>): Promise<void> {
    const { options, output } = context
    const queue = await this.service.stored()
    const ids = chosenIds(context) ?? (await queue.failedIds())
    const mustAsk = options.all && !options.force && ids.length > 0
    if (mustAsk && !(await output.confirm(`Delete ${ids.length} failed job(s)?`))) return
    await changeEach(context, ids, 'Deleted', (id) => queue.forget(id))
  }
}

/** Undefined stands for all. */
function chosenIds({ args, options }: CommandContext<Options>): string[] | undefined {
  if (Boolean(options.all) === args.length > 0) {
    throw new MyelinError('E_QUEUE', 'pass either the ids that events:failed lists, or --all.')
  }
  return options.all ? undefined : [...new Set(args)]
}

async function changeEach(
  { options, output }: CommandContext<Options>,
  ids: string[],
  outcome: string,
  change: (id: string) => Promise<boolean>,
): Promise<void> {
  const missing: string[] = []
  for (const id of ids) if (!(await change(id))) missing.push(id)
  output.line(`${outcome}: ${ids.length - missing.length}`)
  if (missing.length && !options.all) {
    throw new MyelinError(
      'E_QUEUE',
      `no failed job has the id ${missing.join(', ')}. See events:failed.`,
    )
  }
}
