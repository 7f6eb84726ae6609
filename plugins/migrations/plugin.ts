import { Clock, definePlugin } from '../../kernel/index.js'
import { Command } from '../cli/index.js'
import { Database } from '../orm/index.js'
import { DbDiffCommand } from './commands/db-diff.js'
import { DbDumpCommand } from './commands/db-dump.js'
import { DbMigrateCommand } from './commands/db-migrate.js'
import { DbPullCommand } from './commands/db-pull.js'
import { DbResolveCommand } from './commands/db-resolve.js'
import { DbRollbackCommand } from './commands/db-rollback.js'
import { DbSeedCommand } from './commands/db-seed.js'
import { DbStatusCommand } from './commands/db-status.js'
import { MakeMigrationCommand } from './commands/make-migration.js'
import { ModelTables } from './model-tables.js'
import { Catalog } from './runner/catalog.js'
import { Migrator } from './runner/migrator.js'
import { Schema } from './schema.js'
import { migrationsSchema } from './settings.js'

const COMMANDS = [
  DbDiffCommand,
  DbDumpCommand,
  DbMigrateCommand,
  DbPullCommand,
  DbResolveCommand,
  DbRollbackCommand,
  DbSeedCommand,
  DbStatusCommand,
  MakeMigrationCommand,
]

export default definePlugin({
  name: 'migrations',
  requires: ['orm'],
  config: { migrations: migrationsSchema },

  register({ app, container, config }) {
    const catalog = new Catalog(app, config.migrations)
    const settings = { ...config.migrations, environment: app.environment }
    const tables = new ModelTables(app.roots, app.config.get('database.model_paths')!, catalog)
    container
      .bind(Migrator)
      .toDynamicValue(({ get }) => new Migrator(catalog, get(Database), get(Clock), settings))
      .inSingletonScope()
    container.bind(Catalog).toConstantValue(catalog)
    container.bind(ModelTables).toConstantValue(tables)
    container.bind(Schema).toConstantValue(new Schema(tables))
    for (const command of COMMANDS) container.bind(Command).to(command)
  },
})
