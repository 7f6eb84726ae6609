import { listTables } from '../../../../plugins/migrations/inspect/index.js'

export const CONFIG = { 'config/config.yaml': 'plugins:\n  migrations: true\n' }

export const create = (table) => `await schema.createTable('${table}', { columns: { n: { type: 'int' } } });`
export const migration = (up, down = '', more = '') =>
  `export default { async up(schema) { ${up} }, async down(schema) { ${down} }, ${more} }`
export const creating = (table) => migration(create(table), `await schema.dropTable('${table}')`)
export const tablesIn = async (db) => (await listTables(db)).filter((name) => name !== 'myelin_migrations').sort()
