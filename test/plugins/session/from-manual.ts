import { readFileSync } from 'node:fs'
import { Database } from 'myelin/orm'
import { sessionApp } from './support.js'

const PAGE = readFileSync(new URL('../../../docs/users/sessions.md', import.meta.url), 'utf8')

/** The samples of the manual's page whose first line names one of these files. */
export function samples(...names) {
  const blocks = PAGE.split('```')
  const codeOf = (name) => blocks.find((block) => block.includes(`\n// ${name}\n`)).slice(2)
  return Object.fromEntries(names.map((name) => [name, codeOf(name)]))
}

/** An application that keeps its sessions in the manual's table store. */
export async function tableStoreApp(options = {}) {
  const app = await sessionApp({
    ...options,
    files: samples('src/models/stored-session.ts', 'src/plugins/table-sessions.ts'),
    config: {
      plugins: { './src/plugins/table-sessions.ts': true },
      database: { url: 'sqlite::memory:' },
    },
  })
  await app.container
    .get(Database)
    .raw('create table sessions (id varchar(36) primary key, json text, expires_at datetime)')
  return app
}
