import { PluginEvent, definePlugin, token } from '../../kernel/index.js'
import { HealthCheck } from '../health/index.js'
import { ErrorHandler } from '../http/index.js'
import { Database } from './connection/database.js'
import { QueryExecuted } from './connection/query-executed.js'
import {
  healthChecks,
  importModels,
  prepareDatabase,
  useDatabase,
  warnOfIgnoredVariables,
} from './set-up.js'
import { uniqueViolationHandler } from './requests/unique-violations.js'
import { databaseSchema } from './settings.js'

/**
 * The one that the config describes. A test may bind another as `Database`, and then closes that
 * itself.
 */
const ConfiguredDatabase = token<Database>('ConfiguredDatabase')

export default definePlugin({
  name: 'orm',
  requires: ['logging'],
  config: { database: databaseSchema },

  async register({ app, container, config }) {
    const db = await prepareDatabase(app, config.database)
    container.bind(ConfiguredDatabase).toConstantValue(db)
    container.bind(Database).toConstantValue(db)
    container.bind(PluginEvent).toConstantValue(QueryExecuted)
    container.bind(ErrorHandler).toConstantValue(uniqueViolationHandler(app))
    for (const check of healthChecks(app, db)) container.bind(HealthCheck).toConstantValue(check)
  },

  async boot({ app, config }) {
    useDatabase(app)
    warnOfIgnoredVariables(app, config.database)
    await importModels(app, config.database.model_paths)
  },

  start: ({ container }) => container.get(Database).reach(),

  shutdown: ({ container }) => container.get(ConfiguredDatabase).close(),
})
