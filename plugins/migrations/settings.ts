import Joi from 'joi'

/** The `migrations` section. */
export interface MigrationSettings {
  path: string
  seeds_path: string
  /** In seconds. */
  lock_timeout: number
}

export const migrationsSchema = Joi.object<MigrationSettings>({
  path: Joi.string().default('src/migrations'),
  seeds_path: Joi.string().default('src/seeds'),
  lock_timeout: Joi.number().min(0).default(600),
})
