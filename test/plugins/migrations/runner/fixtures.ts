import { listTables } from '../../../../plugins/migrations/inspect/index.js'

export const CONFIG = { 'config/config.yaml': 'plugins:\n  migrations: true\n' }

export const create = (table) =>
  `await schema.createTable('${table}', { columns: { n: { type: 'int' } } });`
export const migration = (up, down = '', more = '') =>
  `export default { async up(schema) { ${up} }, async down(schema) { ${down} }, ${more} }`
export const creating = (table) => migration(create(table), `await schema.dropTable('${table}')`)
export const tablesIn = async (db) =>
  (await listTables(db)).filter((name) => !name.startsWith('myelin_')).sort()

/** Prints "holding", and waits for a file named "go". */
export const HOLD = `console.error('holding'); const { existsSync } = await import('node:fs');
  while (!existsSync('go')) await new Promise((resolve) => setTimeout(resolve, 20));`

/** What the first release runs, and may be running beside this one in a rolling deploy. */
export const FIRST_RELEASE_LOCK = {
  postgres: {
    take: 'SELECT pg_try_advisory_lock(1836672364, 1835624306) AS held',
    release: 'SELECT pg_advisory_unlock(1836672364, 1835624306)',
  },
  mysql: {
    take: "SELECT GET_LOCK(CONCAT('myelin_migrations_', MD5(DATABASE())), 0) AS held",
    release: "SELECT RELEASE_LOCK(CONCAT('myelin_migrations_', MD5(DATABASE())))",
  },
}
