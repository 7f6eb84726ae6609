import { eq, getTableColumns, sql } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/node-postgres'
import { integer, pgTable, serial, text, timestamp, varchar } from 'drizzle-orm/pg-core'
import pg from 'pg'
import { POOL_SIZE } from './data.js'

const columns = () => ({
  id: serial().primaryKey(),
  title: varchar(),
  body: text(),
  status: varchar(),
  views: integer(),
  authorId: integer('author_id'),
  createdAt: timestamp('created_at', { withTimezone: true }),
})
const users = pgTable('users', { id: serial().primaryKey(), name: varchar(), email: varchar() })
const drafts = pgTable('drafts', columns())
export const posts = pgTable('posts', columns())

export function open(url) {
  return drizzle(new pg.Pool({ connectionString: url, max: POOL_SIZE, idleTimeoutMillis: 60_000 }))
}

export function postsWithAuthors(db) {
  const selection = { ...getTableColumns(posts), author: users }
  return db.select(selection).from(posts).innerJoin(users, eq(users.id, posts.authorId))
}

export function connect(url, { isPrepared }) {
  const db = open(url)
  const query = (name, build) => {
    if (!isPrepared) return build
    const statement = build(sql.placeholder('value')).prepare(name)
    return (value) => statement.execute({ value })
  }
  const find = query('find', (id) => db.select().from(posts).where(eq(posts.id, id)))
  return {
    find: async (id) => (await find(id))[0],
    list: query('list', (count) => db.select().from(posts).orderBy(posts.id).limit(count)),
    listWithAuthors: query('authors', (count) =>
      postsWithAuthors(db).orderBy(posts.id).limit(count),
    ),
    insert: (rows) => db.insert(drafts).values(rows).returning({ id: drafts.id }),
  }
}
