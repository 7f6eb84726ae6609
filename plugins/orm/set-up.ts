import { type Application, scanPlugins } from '../../kernel/index.js'
import { HttpServer } from '../http/index.js'
import { Logger } from '../logging/index.js'
import { attachDatabase } from './connection/applications.js'
import { Database } from './connection/database.js'
import { variablesIgnoredForUrl } from './connection/address/ignored-variables.js'
import { databaseMiddleware } from './connection/request-middleware.js'
import { bindBootedDatabase } from './connection/binding.js'
import type { DatabaseSettings } from './settings.js'

export function prepareDatabase(app: Application, settings: DatabaseSettings): Promise<Database> {
  const warn = (message: string, err?: unknown) => app.container.get(Logger).warn({ err }, message)
  return Database.prepare(settings, app.root, { events: app.events, warn })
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
  for (const variable of variablesIgnoredForUrl(settings, app.config)) {
    app.container.get(Logger).warn(`${variable} is ignored, because database.url is set`)
  }
}

/** A model knows its sub-types only once their files have been imported. */
export async function importModels(app: Application, folders: string[]): Promise<void> {
  await scanPlugins(app, 'src/models', folders)
  for (const folder of folders) await app.sources.scan(folder)
}
