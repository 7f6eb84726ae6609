import type { Middleware } from 'koa'
import { definePlugin, token } from '../../kernel/index.js'
import { CommandWrapper } from '../cli/index.js'
import { HealthCheck } from '../health/index.js'
import { HttpServer } from '../http/index.js'
import { Logger } from '../logging/index.js'
import { Database } from './connection/database.js'
import { variablesIgnoredForUrl } from './connection/ignored-variables.js'
import { bindBodyListeners } from './connection/request-listeners.js'
import { Model } from './model/model.js'
import { databaseSchema } from './settings.js'

/** The one that the config describes. A test may bind another as `Database`, and then closes that itself. */
const ConfiguredDatabase = token<Database>('ConfiguredDatabase')

export default definePlugin({
  name: 'orm',
  requires: ['logging'],
  config: { database: databaseSchema },

  async register({ app, container, config }) {
    const warn = (message: string, err?: unknown) => container.get(Logger).warn({ err }, message)
    const db = await Database.prepare(config.database, app.root, { events: app.events, warn })
    container.bind(ConfiguredDatabase).toConstantValue(db)
    container.bind(Database).toConstantValue(db)
    // A scope around `serve` would be shared by every timer that a plugin starts, for the life of the process.
    const inScope: CommandWrapper = (run, { name }) =>
      name === 'serve' ? run() : container.get(Database).scope(run)
    container.bind(CommandWrapper).toConstantValue(inScope)
    container.bind(HealthCheck).toConstantValue({
      name: 'database',
      check: (signal) => container.get(Database).ping(signal),
    })
  },

  async boot({ app, container, config }) {
    const db = container.get(Database)
    Model.useDatabase(db)
    for (const variable of variablesIgnoredForUrl(config.database, app.config))
      container.get(Logger).warn(`${variable} is ignored, because database.url is set`)
    for (const folder of config.database.model_paths) await app.sources.scan(folder)
    if (app.plugins.some(({ name }) => name === 'http')) {
      const inScope: Middleware = (ctx, next) => {
        bindBodyListeners(ctx.req)
        return db.separateScope(next)
      }
      container.get(HttpServer).use(inScope, { stage: 'early' })
    }
  },

  start: ({ container }) => container.get(Database).reach(),

  shutdown: ({ container }) => container.get(ConfiguredDatabase).close(),
})
