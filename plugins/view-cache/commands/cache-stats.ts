import { type Application, Clock, MyelinError } from '../../../kernel/index.js'
import type { Command, CommandContext, Output } from '../../cli/index.js'
import { STAMPS } from '../entries/guarded-store.js'
import type { CacheSettings } from '../settings.js'
import { formatOf } from '../stores/entry.js'
import { sharedCache } from './shared-cache.js'
import { type Figures, Tally } from './tally.js'

interface Options {
  json?: boolean
  detailed?: boolean
}

interface Report extends Figures, Pick<CacheSettings, 'storage' | 'enabled' | 'ttl'> {
  path: string | null
  formats?: Record<string, Figures>
}

const UNITS = ['B', 'KB', 'MB', 'GB', 'TB']

export class CacheStatsCommand implements Command<Options> {
  readonly name = 'mvc:cache:stats'
  readonly description = 'Count and size the cached views'
  readonly options = {
    '-j, --json': 'print JSON',
    '-d, --detailed': 'add the figures of each format',
  }

  async run({ app, options, output }: CommandContext<Options>): Promise<void> {
    const report = await reportOn(app)
    if (!options.detailed) delete report.formats
    if (options.json) output.json(report)
    else print(report, output)
  }
}

async function reportOn(app: Application): Promise<Report> {
  const { storage, path, enabled, ttl } = app.config.get<CacheSettings>('cache')!
  const { store } = sharedCache(app)
  if (!store.entries) {
    throw new MyelinError(
      'E_CACHE_STORE',
      `the "${storage}" store has no entries() method, so it cannot be counted.`,
    )
  }
  const clock = app.container.get(Clock)
  const total = new Tally(clock)
  const byFormat = new Map<string, Tally>()
  for await (const entry of store.entries()) {
    const format = formatOf(entry.key)
    if (format === STAMPS) continue
    if (!byFormat.has(format)) byFormat.set(format, new Tally(clock))
    byFormat.get(format)!.add(entry)
    total.add(entry)
  }
  const formats = Object.fromEntries(
    [...byFormat.keys()].sort().map((name) => [name, byFormat.get(name)!.figures]),
  )
  return {
    storage,
    path: storage === 'file' ? app.path(path) : null,
    enabled,
    ttl,
    ...total.figures,
    formats,
  }
}

function print(report: Report, output: Output): void {
  const section = (title: string, facts: Record<string, unknown>) => {
    output.line(`\n${title}:`)
    for (const [label, value] of Object.entries(facts))
      if (value !== null) output.line(`  ${label}: ${value}`)
  }
  output.line('MVC View Cache Statistics')
  section('Configuration', {
    Storage: report.storage,
    'Cache Path': report.path,
    'Cache Enabled': report.enabled ? 'Yes' : 'No',
    'Default TTL': `${report.ttl} seconds`,
  })
  section('Overall Statistics', {
    'Total Cache Entries': report.entries,
    'Valid Entries': report.valid,
    'Expired Entries': report.expired,
    'Total Cache Size': sizeText(report.size),
    'Average Entry Size': sizeText(report.averageSize),
    'Oldest Entry': report.oldest,
    'Newest Entry': report.newest,
  })
  const formats = Object.entries(report.formats ?? {})
  if (formats.length) {
    output.line()
    output.table(
      ['Format', 'Entries', 'Valid', 'Expired', 'Size'],
      formats.map(([name, { entries, valid, expired, size }]) => [
        name,
        entries,
        valid,
        expired,
        sizeText(size),
      ]),
    )
  }
  if (report.expired) {
    output.line(
      `\nTo free ${sizeText(report.expiredSize)} of expired entries, run: myelin mvc:cache:clear --expired`,
    )
  }
}

function sizeText(bytes: number): string {
  const power = UNITS.findLastIndex((_, index) => bytes >= 1024 ** index)
  return power > 0 ? `${(bytes / 1024 ** power).toFixed(1)} ${UNITS[power]}` : `${bytes} B`
}
