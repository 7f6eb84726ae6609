import { MyelinError } from '../../../kernel/index.js'
import type { Database } from '../../orm/index.js'
import type { Migration } from '../define-migration.js'
import { listedName } from '../inspect/index.js'
import type { Catalog } from './catalog.js'
import { pluginOf } from './names.js'

type Named = [name: string, migration: Migration]
/** The pending migrations of each plugin, and under undefined those of the application. */
type Queues = Map<string | undefined, Named[]>

/**
 * Gives the pending migrations one at a time. Run each before asking for the next.
 *
 * Plugins come first, so that the application can build on their tables. A migration that needs a
 * missing table waits, with the rest of its plugin and the plugins that require that one. The
 * others go on meanwhile, and it runs as soon as one of them has created the table.
 */
export async function* inRunOrder(
  db: Database,
  catalog: Catalog,
  pending: Named[],
): AsyncGenerator<Named, void> {
  const queues = queuesOf(pending)
  while (queues.size) {
    const next = await nextToRun(db, catalog, queues)
    if ('faults' in next) {
      const advice = 'Add a migration that creates it, and run the command again.'
      throw new MyelinError('E_MIGRATION_USAGE', `${next.faults.join(' ')} ${advice}`)
    }
    const queue = queues.get(next.plugin)!
    yield queue.shift()!
    if (!queue.length) queues.delete(next.plugin)
  }
}

/** Whether all the pending migrations are those of plugins, and wait for a missing table. */
export async function areAllWaiting(db: Database, catalog: Catalog, pending: string[]) {
  if (!pending.length || !pending.every(pluginOf)) return false
  const named = [...(await catalog.migrations())].filter(([name]) => pending.includes(name))
  return named.length > 0 && 'faults' in (await nextToRun(db, catalog, queuesOf(named)))
}

function queuesOf(pending: Named[]): Queues {
  const queues: Queues = new Map()
  for (const named of pending) {
    const plugin = pluginOf(named[0])
    if (!queues.has(plugin)) queues.set(plugin, [])
    queues.get(plugin)!.push(named)
  }
  return queues
}

/** The first queue whose next migration can run, or else what each one lacks. */
async function nextToRun(
  db: Database,
  catalog: Catalog,
  queues: Queues,
): Promise<{ plugin: string | undefined } | { faults: string[] }> {
  const plugins = [...queues.keys()].filter((plugin) => plugin !== undefined)
  const faults: string[] = []
  for (const [plugin, [[name, { needsTables = [] }]]] of queues) {
    if (plugin && plugins.some((other) => catalog.requires(plugin, other))) continue
    let missing: string | undefined
    for (const table of needsTables) if (!(await listedName(db, table))) missing ??= table
    if (missing === undefined) return { plugin }
    faults.push(`${name} needs the table "${missing}", which no migration has created.`)
  }
  return { faults }
}
