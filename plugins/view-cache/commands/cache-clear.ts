import type { Command, CommandContext } from '../../cli/index.js'
import { Views } from '../../mvc/index.js'
import { sharedCache } from './shared-cache.js'

interface Options {
  type?: string
  expired?: boolean
  force?: boolean
}

export class CacheClearCommand implements Command<Options> {
  readonly name = 'mvc:cache:clear'
  readonly description = 'Remove cached views'
  readonly options = {
    '-t, --type <format>': 'only this format, such as html, markdown, json or xml',
    '-e, --expired': 'only expired entries',
    '-f, --force': 'do not ask first',
  }

  async run({
    app,
    options: { type, expired, force },
    output,
  }: CommandContext<Options>): Promise<number> {
    const cache = sharedCache(app)
    const format = type === undefined ? undefined : app.container.get(Views).format(type).name
    const kind = [expired && 'expired', format, 'cache'].filter(Boolean).join(' ')
    if (!force && !(await output.confirm(`Remove all ${kind} entries?`))) {
      output.line('Nothing was removed')
      return 1
    }
    const count = await (expired ? cache.gc(format) : cache.clear(format))
    output.line(`Removed ${count} ${kind} ${count === 1 ? 'entry' : 'entries'}`)
    return 0
  }
}
