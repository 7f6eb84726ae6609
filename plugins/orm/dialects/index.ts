import type { Dialect, DialectName } from './dialect.js'
import { MysqlDialect } from './mysql.js'
import { PostgresDialect } from './postgres.js'
import { SqliteDialect } from './sqlite/index.js'

const DIALECTS: Record<DialectName, Dialect> = {
  sqlite: new SqliteDialect(),
  postgres: new PostgresDialect(),
  mysql: new MysqlDialect(),
}

export function dialectOf(name: DialectName): Dialect {
  return DIALECTS[name]
}
