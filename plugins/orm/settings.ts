import Joi from 'joi'

/** The `database` section. Times are in seconds. */
export interface DatabaseSettings {
  url?: string
  adapter?: 'sqlite' | 'postgres' | 'postgresql' | 'pgsql' | 'mysql' | 'mariadb'
  name?: string
  host?: string
  port?: number
  user?: string
  pass?: string
  charset?: string
  replicas: string[]
  ssl?: boolean
  ssl_verify: boolean
  ssl_ca?: string
  ssl_cert?: string
  ssl_key?: string
  allow_public_key_retrieval?: boolean
  pool_size: number
  max_waiting?: number
  connect_timeout: number
  acquire_timeout: number
  idle_timeout: number
  query_timeout: number
  prepared_statements: boolean
  max_prepared_statements: number
  identity_map: boolean
  model_paths: string[]
  /** Further databases, by the name that models choose them by. */
  connections?: Record<string, Omit<DatabaseSettings, 'model_paths' | 'connections'>>
}

type OwnOptions = Partial<Omit<DatabaseSettings, 'model_paths' | 'connections'>>

/** What `Database.connect` takes: the keys of the `database` section. */
export type DatabaseOptions = OwnOptions & { connections?: Record<string, OwnOptions> }

export const DEFAULT_MAX_WAITING = 1000

const text = Joi.string().empty('')
const seconds = Joi.number().max(86_400)

const OWN_KEYS = {
  url: Joi.string().meta({ secret: true }),
  adapter: Joi.string().valid('sqlite', 'postgres', 'postgresql', 'pgsql', 'mysql', 'mariadb'),
  name: text,
  host: text,
  port: Joi.number().port(),
  user: text,
  pass: text.meta({ secret: true }),
  charset: text.pattern(/^\w+$/),
  replicas: Joi.array().items(Joi.string()).default([]).meta({ secret: true }),
  ssl: Joi.boolean(),
  ssl_verify: Joi.boolean().default(true),
  ssl_ca: text,
  ssl_cert: text,
  ssl_key: text,
  allow_public_key_retrieval: Joi.boolean(),
  pool_size: Joi.number().integer().min(1).default(10),
  max_waiting: Joi.number().integer().min(1).default(DEFAULT_MAX_WAITING),
  connect_timeout: seconds.positive().default(10),
  acquire_timeout: seconds.positive().default(30),
  idle_timeout: seconds.positive().default(60),
  query_timeout: seconds.min(0).default(0),
  prepared_statements: Joi.boolean().default(true),
  max_prepared_statements: Joi.number().integer().min(1).default(100),
  identity_map: Joi.boolean().default(false),
}

export const databaseSchema = Joi.object<DatabaseSettings>({
  ...OWN_KEYS,
  model_paths: Joi.array().items(Joi.string()).single().default(['src/models']),
  connections: Joi.object().pattern(Joi.string(), Joi.object(OWN_KEYS)),
})
