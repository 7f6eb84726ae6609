import { basename, extname } from 'node:path'
import {
  type Application,
  MyelinError,
  type Root,
  type SourceModule,
  providedBy,
  scanPlugins,
  suggest,
} from '../../../kernel/index.js'
import type { Migration } from '../define-migration.js'
import { folderOf } from '../named-databases.js'
import { type MigrationSettings, PLUGIN_FOLDERS } from '../settings.js'
import { fullName, pluginOf } from './names.js'

const KEYS = ['up', 'down', 'transaction', 'needsTables', 'replaces']

export type Seed = () => unknown

/** Finds the migrations and seeds of an application and of its plugins. */
@providedBy('migrations')
export class Catalog {
  constructor(
    private readonly app: Application,
    private readonly settings: MigrationSettings,
    readonly database?: string,
  ) {}

  named(database: string): Catalog {
    return new Catalog(this.app, this.settings, database)
  }

  /** By full name: each plugin's in name order, and then the application's. */
  async migrations(): Promise<Map<string, Migration>> {
    const migrations = new Map<string, Migration>()
    for (const { plugin, sources } of this.#pluginRoots) {
      const modules = await sources.scan(folderOf(PLUGIN_FOLDERS.migrations, this.database))
      for (const [name, { exports }] of byName(modules, faultOfPluginMigration)) {
        migrations.set(fullName(plugin, name), exports.default as Migration)
      }
    }
    const replaced = new Map<string, string>()
    const own = await this.app.sources.scan(folderOf(this.settings.path, this.database))
    for (const [name, { file, exports }] of byName(own, faultOfMigration)) {
      const migration = exports.default as Migration
      const { replaces } = migration
      if (replaces) {
        this.#checkReplacement(file, replaces, [...migrations.keys()], replaced.get(replaces))
        replaced.set(replaces, file)
      }
      const needsTables = migration.needsTables ?? migrations.get(replaces ?? name)?.needsTables
      migrations.set(replaces ?? name, replaces ? { ...migration, needsTables } : migration)
    }
    return migrations
  }

  /** By full name, in the order they run. */
  async seeds(): Promise<Map<string, Seed>> {
    const { app, settings, database } = this
    const folder = folderOf(settings.seeds_path, database)
    const ofPlugins = await scanPlugins(app, folderOf(PLUGIN_FOLDERS.seeds, database), [folder])
    const seeds = new Map<string, Seed>()
    const add = (plugin: string | undefined, modules: SourceModule[]) => {
      for (const [name, { exports }] of byName(modules, faultOfSeed)) {
        const seed = exports.default as (app: Application) => unknown
        seeds.set(fullName(plugin, name), () => seed(app))
      }
    }
    for (const { plugin } of this.#pluginRoots) {
      const modules = ofPlugins.filter(({ root }) => root.plugin === plugin)
      add(plugin, modules)
    }
    add(undefined, await app.sources.scan(folder))
    return seeds
  }

  /** Whether the migration of this name belongs to a plugin that is off. */
  isOff(name: string): boolean {
    const plugin = pluginOf(name)
    return plugin !== undefined && !this.app.hasPlugin(plugin)
  }

  /** Whether one plugin requires the other, directly or through others. */
  requires(plugin: string, other: string): boolean {
    const direct = this.app.plugins.find(({ name }) => name === plugin)?.requires ?? []
    return direct.some((name) => name === other || this.requires(name, other))
  }

  /** In the order that the plugins run. */
  get #pluginRoots(): Root[] {
    return this.app.roots.slice(1).reverse()
  }

  #checkReplacement(file: string, name: string, known: string[], rival: string | undefined): void {
    if (rival) throw fileError(file, `${rival} replaces ${name} too. Keep one.`)
    if (known.includes(name) || this.isOff(name)) return
    throw fileError(file, `there is no migration "${name}" to replace.${suggest(name, known)}`)
  }
}

function faultOfMigration(exported: unknown): string | undefined {
  const { up, down, transaction, needsTables = [], replaces } = Object(exported) as Migration
  if (typeof up !== 'function') return 'its default export must be defineMigration({ up, down }).'
  if (down !== undefined && typeof down !== 'function') return '"down" must be a function.'
  if (transaction !== undefined && typeof transaction !== 'boolean') {
    return '"transaction" must be true or false.'
  }
  if (!Array.isArray(needsTables) || needsTables.some((table) => typeof table !== 'string')) {
    return '"needsTables" must be a list of table names.'
  }
  if (replaces !== undefined && (typeof replaces !== 'string' || !pluginOf(replaces))) {
    return `"replaces" must name a plugin's migration, such as "comments/1_create_comments".`
  }
  const unknown = Object.keys(exported as object).find((key) => !KEYS.includes(key))
  return unknown && `a migration has no "${unknown}".${suggest(unknown, KEYS)}`
}

function faultOfPluginMigration(exported: unknown): string | undefined {
  if (Object(exported).replaces === undefined) return faultOfMigration(exported)
  return `only an application's migration can have "replaces".`
}

function faultOfSeed(exported: unknown): string | undefined {
  if (typeof exported !== 'function') return 'the default export of a seed must be a function.'
  return undefined
}

/** Checks the modules of one folder, and sorts them by name. */
function byName(
  modules: SourceModule[],
  faultOf: (exported: unknown) => string | undefined,
): [string, SourceModule][] {
  const found = new Map<string, SourceModule>()
  for (const module of modules) {
    const { file, exports } = module
    // With no folder or extension, and in one Unicode form, a name is the same in a build and on
    // any file system.
    const name = basename(file, extname(file)).normalize()
    const other = found.get(name)?.file
    const fault = other ? `${other} has the same name. Rename one.` : faultOf(exports.default)
    if (fault) throw fileError(file, fault)
    found.set(name, module)
  }
  return [...found].sort(([a], [b]) => (a < b ? -1 : 1))
}

function fileError(file: string, fault: string): MyelinError {
  return new MyelinError('E_MIGRATION_FILE', `${file}: ${fault}`)
}
