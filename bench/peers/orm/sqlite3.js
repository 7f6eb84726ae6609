import { promisify } from 'node:util'
import sqlite3 from 'sqlite3'
import {
  INSERT_DRAFTS,
  SELECT_POSTS,
  SELECT_USERS,
  repeated,
  valuesOf,
  withAuthors,
} from './sql.js'

export function connect(url, { isPrepared }) {
  const db = new sqlite3.Database(url.replace('sqlite:', ''))
  const statements = new Map()
  const prepared = (sql) => statements.get(sql) ?? statements.set(sql, db.prepare(sql)).get(sql)
  const query = promisify((sql, values, done) =>
    isPrepared ? prepared(sql).all(values, done) : db.all(sql, values, done),
  )
  const readPosts = async (clauses, values) => {
    const posts = await query(`${SELECT_POSTS} ${clauses}`, values)
    for (const post of posts) post.createdAt = new Date(post.createdAt)
    return posts
  }
  const list = (count) => readPosts('ORDER BY id LIMIT ?', [count])
  const users = (ids) => query(`${SELECT_USERS} WHERE id IN (${repeated('?', ids.length)})`, ids)
  return {
    find: async (id) => (await readPosts('WHERE id = ?', [id]))[0],
    list,
    listWithAuthors: async (count) => withAuthors(await list(count), users),
    insert(rows) {
      const values = []
      for (const row of rows)
        values.push(...valuesOf({ ...row, createdAt: row.createdAt.toISOString() }))
      return query(
        `${INSERT_DRAFTS} ${repeated('(?, ?, ?, ?, ?, ?)', rows.length)} RETURNING id`,
        values,
      )
    },
  }
}
