import Joi from 'joi'

/** The `migrations` section. */
export interface MigrationSettings {
  path: string
  seeds_path: string
  /** In seconds. */
  lock_timeout: number
  /** Patterns of the tables and columns that are left alone. */
  exclude: string[]
}

/** Where a plugin keeps its files, whatever the application's config says. */
export const PLUGIN_FOLDERS = {
  migrations: 'src/migrations',
  seeds: 'src/seeds',
  models: 'src/models',
}

export const migrationsSchema = Joi.object<MigrationSettings>({
  path: Joi.string().default('src/migrations'),
  seeds_path: Joi.string().default('src/seeds'),
  lock_timeout: Joi.number().min(0).default(600),
  exclude: Joi.array().items(Joi.string()).default([]),
})
