import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Database, Model } from 'myelin/orm'
import { Draft, Post, User } from '../../apps/blog/src/models/blog.js'
import { drafts, users } from './data.js'

const SERVERS = { postgres: 'TEST_POSTGRES_URL', mysql: 'TEST_MYSQL_URL' }

/**
 * Gives `work` the URL of a new database with the posts and their authors, and a connection to it.
 * Then drops it.
 */
export function withBlog(dialect, work) {
  return (dialect === 'sqlite' ? inFile : onServer)(dialect, async (url) => {
    const db = await Database.connect({ url })
    try {
      Model.useDatabase(db)
      await db.createTables([User, Post, Draft])
      await User.createMany(users)
      await Post.createMany(drafts)
      await db.raw(dialect === 'mysql' ? 'ANALYZE TABLE users, posts' : 'ANALYZE')
      return await work(url, db)
    } finally {
      await db.close()
    }
  })
}

async function inFile(dialect, work) {
  const folder = mkdtempSync(join(tmpdir(), 'myelin-bench-'))
  try {
    return await work(`${dialect}:${join(folder, 'blog.db')}`)
  } finally {
    rmSync(folder, { recursive: true })
  }
}

async function onServer(dialect, work) {
  const url = process.env[SERVERS[dialect]]
  if (!url)
    throw new Error(`Set ${SERVERS[dialect]}, or use "npm run bench", which starts a server.`)
  const name = `myelin_bench_${process.pid}`
  const server = await Database.connect({ url })
  try {
    await server.raw(`CREATE DATABASE ${name}`)
    return await work(Object.assign(new URL(url), { pathname: name }).href)
  } finally {
    await server.raw(
      `DROP DATABASE IF EXISTS ${name}${dialect === 'postgres' ? ' WITH (FORCE)' : ''}`,
    )
    await server.close()
  }
}
