import { basename, extname } from 'node:path'
import { type Application, MyelinError, suggest } from '../../../kernel/index.js'
import type { Migration } from '../define-migration.js'

const KEYS = ['up', 'down', 'transaction']

export type Seed = (app: Application) => unknown

/** The migrations of a folder by name, in the order they run. */
export function loadMigrations(app: Application, folder: string): Promise<Map<string, Migration>> {
  return load(app, folder, (exported) => {
    const { up, down, transaction } = Object(exported) as Partial<Migration>
    if (typeof up !== 'function') return 'its default export must be defineMigration({ up, down }).'
    if (down !== undefined && typeof down !== 'function') return '"down" must be a function.'
    if (transaction !== undefined && typeof transaction !== 'boolean')
      return '"transaction" must be true or false.'
    const unknown = Object.keys(exported as object).find((key) => !KEYS.includes(key))
    return unknown && `a migration has no "${unknown}".${suggest(unknown, KEYS)}`
  })
}

/** The seeds of a folder by name, in the order they run. */
export function loadSeeds(app: Application, folder: string): Promise<Map<string, Seed>> {
  return load(app, folder, (exported) =>
    typeof exported === 'function' ? undefined : 'the default export of a seed must be a function.',
  )
}

async function load<T>(
  app: Application,
  folder: string,
  faultOf: (exported: unknown) => string | undefined,
) {
  const found = new Map<string, { file: string; exported: T }>()
  for (const { file, exports } of await app.sources.scan(folder)) {
    // With no folder or extension, and in one Unicode form, a name is the same in a build and on any file system.
    const name = basename(file, extname(file)).normalize()
    const other = found.get(name)?.file
    const fault = other ? `${other} has the same name. Rename one.` : faultOf(exports.default)
    if (fault) throw new MyelinError('E_MIGRATION_FILE', `${file}: ${fault}`)
    found.set(name, { file, exported: exports.default as T })
  }
  return new Map([...found.keys()].sort().map((name) => [name, found.get(name)!.exported]))
}
