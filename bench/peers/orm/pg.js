import pg from 'pg'
import { POOL_SIZE } from './data.js'
import { INSERT_DRAFTS, SELECT_POSTS, SELECT_USERS, valuesOf, withAuthors } from './sql.js'

/** On Node 20, adding a property to pg's own rows costs far more than copying them. */
function withRoomForAuthor({ id, title, body, status, views, authorId, createdAt }) {
  return { id, title, body, status, views, authorId, createdAt, author: null }
}

export function connect(url, { isPrepared }) {
  const pool = new pg.Pool({ connectionString: url, max: POOL_SIZE, idleTimeoutMillis: 60_000 })
  const query = async (name, text, values) =>
    (await (isPrepared ? pool.query({ name, text, values }) : pool.query(text, values))).rows
  const list = (count) => query('list', `${SELECT_POSTS} ORDER BY id LIMIT $1`, [count])
  const users = (ids) => query('users', `${SELECT_USERS} WHERE id = ANY($1)`, [ids])
  return {
    find: async (id) => (await query('find', `${SELECT_POSTS} WHERE id = $1`, [id]))[0],
    list,
    listWithAuthors: async (count) =>
      withAuthors((await list(count)).map(withRoomForAuthor), users),
    insert(rows) {
      const values = []
      const bind = (value) => `$${values.push(value)}`
      const tuples = rows.map((row) => `(${valuesOf(row).map(bind).join(', ')})`)
      return query('insert', `${INSERT_DRAFTS} ${tuples.join(', ')} RETURNING id`, values)
    },
  }
}
