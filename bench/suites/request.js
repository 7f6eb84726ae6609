import assert from 'node:assert/strict'
import { race } from '../harness/load.js'
import { report } from '../harness/report.js'
import { myelin, peer } from '../harness/server.js'
import { posts, users } from '../peers/orm/data.js'
import { withBlog } from '../peers/orm/database.js'

const PATH = '/posts?status=published&after=100&limit=20'
const expected = posts
  .filter(({ id, status }) => status === 'published' && id > 100)
  .slice(0, 20)
  .map((post) => ({ ...post, author: users[post.authorId - 1] }))
const check = (body) => assert.deepEqual(JSON.parse(body), JSON.parse(JSON.stringify(expected)))

export default function () {
  return withBlog('postgres', async (url) => {
    const env = { DATABASE_URL: url }
    const stacks = {
      Myelin: myelin('blog', env),
      'Fastify with Drizzle': peer('request/fastify', env),
      'Fastify with Drizzle, prepared': peer('request/fastify', { ...env, PREPARED: 'true' }),
      'NestJS on Fastify with TypeORM': peer('request/nest', env),
    }
    const title = 'Validate, read 20 posts with authors, answer JSON'
    report(title, 'Requests/s', await race(stacks, PATH, check), 'Fastify with Drizzle')
  })
}
