import mysql from 'mysql2/promise'
import { POOL_SIZE } from './data.js'
import {
  INSERT_DRAFTS,
  SELECT_POSTS,
  SELECT_USERS,
  repeated,
  valuesOf,
  withAuthors,
} from './sql.js'

export function connect(url, { isPrepared }) {
  const pool = mysql.createPool({ uri: url, connectionLimit: POOL_SIZE, timezone: 'Z' })
  const query = async (sql, values) =>
    (await (isPrepared ? pool.execute(sql, values) : pool.query(sql, values)))[0]
  const list = (count) => query(`${SELECT_POSTS} ORDER BY id LIMIT ?`, [count])
  const users = (ids) => query(`${SELECT_USERS} WHERE id IN (${repeated('?', ids.length)})`, ids)
  return {
    find: async (id) => (await query(`${SELECT_POSTS} WHERE id = ?`, [id]))[0],
    list,
    listWithAuthors: async (count) => withAuthors(await list(count), users),
    async insert(rows) {
      const { insertId } = await (isPrepared
        ? query(
            `${INSERT_DRAFTS} ${repeated('(?, ?, ?, ?, ?, ?)', rows.length)}`,
            rows.flatMap(valuesOf),
          )
        : query(`${INSERT_DRAFTS} ?`, [rows.map(valuesOf)]))
      return rows.map((_, at) => ({ id: insertId + at }))
    },
  }
}
