import { and, eq, gt, sql } from 'drizzle-orm'
import Fastify from 'fastify'
import { open, posts, postsWithAuthors } from '../orm/drizzle.js'
import { announce } from '../routes/table.js'

const db = open(process.env.DATABASE_URL)
const build = ({ status, after, limit }) =>
  postsWithAuthors(db)
    .where(and(eq(posts.status, status), gt(posts.id, after)))
    .orderBy(posts.id)
    .limit(limit)

const { placeholder } = sql
const placeholders = {
  status: placeholder('status'),
  after: placeholder('after'),
  limit: placeholder('limit'),
}
const prepared = process.env.PREPARED && build(placeholders).prepare('posts')

const integer = { type: 'integer' }
const string = { type: 'string' }
const object = (properties) => ({ type: 'object', properties, required: Object.keys(properties) })
const querystring = object({
  status: { ...string, enum: ['draft', 'published'] },
  after: { ...integer, minimum: 0 },
  limit: { ...integer, minimum: 1, maximum: 100 },
})
const post = object({
  id: integer,
  title: string,
  body: string,
  status: string,
  views: integer,
  authorId: integer,
  createdAt: { ...string, format: 'date-time' },
  author: object({ id: integer, name: string, email: string }),
})
const schema = { querystring, response: { 200: { type: 'array', items: post } } }

const app = Fastify()
app.get('/posts', { schema }, ({ query }) =>
  prepared ? prepared.execute(query) : build(query).execute(),
)
await app.listen({ port: 0, host: '127.0.0.1' })
announce(app.server)
