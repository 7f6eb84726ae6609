// The statements that make a database again, as its own tools write them.
import { execFileSync } from 'node:child_process'
import { promisify } from 'node:util'
import sqlite3 from 'sqlite3'
import { findProgram } from '../../support/servers/programs.js'

/** Leaves out the comments and the settings of the tool's own session. */
function statementsFrom(program, args) {
  const script = execFileSync(findProgram(program), args, { encoding: 'utf8' })
  return script.match(/^(CREATE|ALTER|INSERT|SELECT pg_catalog\.setval)\b.*?(?=;$)/gms)
}

async function dumpSqlite(url) {
  const db = new sqlite3.Database(url.slice('sqlite:'.length))
  const all = promisify(db.all.bind(db))
  const objects = await all(
    "SELECT type, name, sql FROM sqlite_master WHERE name NOT LIKE 'sqlite_%'",
  )
  const statements = objects.map(({ sql }) => sql)
  for (const { name } of objects.filter(({ type }) => type === 'table')) {
    const columns = await all(`PRAGMA table_info("${name}")`)
    const values = columns.map((column) => `quote("${column.name}")`).join(" || ', ' || ")
    const rows = await all(`SELECT ${values} AS list FROM "${name}"`)
    statements.push(...rows.map(({ list }) => `INSERT INTO "${name}" VALUES (${list})`))
  }
  db.close()
  return ['PRAGMA foreign_keys = 0', ...statements, 'PRAGMA foreign_keys = 1']
}

function dumpMysql(url) {
  const { hostname, port, username, pathname } = new URL(url)
  const login = ['--no-defaults', `--host=${hostname}`, `--port=${port}`, `--user=${username}`]
  const statements = statementsFrom('mariadb-dump', [
    ...login,
    '--compact',
    '--skip-tz-utc',
    pathname.slice(1),
  ])
  return ['SET foreign_key_checks = 0', ...statements, 'SET foreign_key_checks = 1']
}

export function dumpDatabase(url) {
  if (url.startsWith('sqlite:')) return dumpSqlite(url)
  return url.startsWith('mysql:')
    ? dumpMysql(url)
    : statementsFrom('pg_dump', ['--inserts', '--no-owner', url])
}
