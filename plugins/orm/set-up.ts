import { type Application, type SourceModule, scanPlugins } from '../../kernel/index.js'
import type { HealthCheck } from '../health/index.js'
import { HttpServer } from '../http/index.js'
import { Logger } from '../logging/index.js'
import { attachDatabase, namedDatabase } from './connection/applications.js'
import { Database } from './connection/database.js'
import { variablesIgnoredForUrl } from './connection/address/ignored-variables.js'
import { namedSettings } from './connection/address/named-settings.js'
import { databaseMiddleware } from './connection/request-middleware.js'
import { bindBootedDatabase } from './connection/binding.js'
import { declarationsOf, isDeclaredClass } from './schema/declarations.js'
import type { DatabaseSettings } from './settings.js'

export function prepareDatabase(app: Application, settings: DatabaseSettings): Promise<Database> {
  const warn = (message: string, err?: unknown) => app.container.get(Logger).warn({ err }, message)
  return Database.prepare(settings, app.root, { events: app.events, warn })
}

/** Each asks the database that is in the container by then. */
export function healthChecks({ container }: Application, configured: Database): HealthCheck[] {
  const checkOf = (name: string, get: () => Database): HealthCheck => ({
    name,
    check: (signal) => get().ping(signal),
  })
  const main = () => container.get(Database)
  return [
    checkOf('database', main),
    ...configured.names.map((name) => checkOf(`database.${name}`, () => main().named(name))),
  ]
}

/** Gives the application's scopes, requests and models the database that is in its container. */
export function useDatabase(app: Application): void {
  const db = app.container.get(Database)
  attachDatabase(app, db)
  bindBootedDatabase(db)
  if (app.hasPlugin('http')) {
    app.container.get(HttpServer).use(databaseMiddleware, { stage: 'early' })
  }
}

export function warnOfIgnoredVariables(app: Application, settings: DatabaseSettings): void {
  const sections = new Map([['database', settings]])
  for (const [name, own] of namedSettings(settings, app.root))
    sections.set(`database.connections.${name}`, own)
  for (const [section, own] of sections) {
    for (const variable of variablesIgnoredForUrl(section, own, app.config))
      app.container.get(Logger).warn(`${variable} is ignored, because ${section}.url is set`)
  }
}

/**
 * A model knows its sub-types only once their files have been imported. It throws for a model whose
 * database is not set up.
 */
export async function importModels(app: Application, folders: string[]): Promise<void> {
  const modules: SourceModule[] = await scanPlugins(app, 'src/models', folders)
  for (const folder of folders) modules.push(...(await app.sources.scan(folder)))
  const models = modules.flatMap(({ exports }) => Object.values(exports)).filter(isDeclaredClass)
  for (const model of models) {
    const name = declarationsOf(model).table?.database
    if (name !== undefined) namedDatabase(app.container.get(Database), name, model.name)
  }
}
