import { DataSource, EntitySchema } from 'typeorm'
import { POOL_SIZE } from './data.js'

const id = { type: 'int', primary: true, generated: true }
const columns = {
  id,
  title: { type: 'varchar' },
  body: { type: 'text' },
  status: { type: 'varchar' },
  views: { type: 'int' },
  authorId: { type: 'int', name: 'author_id' },
  createdAt: { type: 'timestamptz', name: 'created_at' },
}

export class User {}
export class Post {}
export class Draft {}

const entity = (target, tableName, options) =>
  new EntitySchema({ name: target.name, target, tableName, ...options })
const author = { type: 'many-to-one', target: 'User', joinColumn: { name: 'author_id' } }
const entities = [
  entity(User, 'users', { columns: { id, name: { type: 'varchar' }, email: { type: 'varchar' } } }),
  entity(Post, 'posts', { columns, relations: { author } }),
  entity(Draft, 'drafts', { columns }),
]

export function optionsFor(url) {
  return {
    type: 'postgres',
    url,
    entities,
    poolSize: POOL_SIZE,
    extra: { idleTimeoutMillis: 60_000 },
  }
}

/** With a relation, find()'s `take` would cost a second query. The builder's `limit` does not. */
export function postsWithAuthors(repository, limit) {
  return repository
    .createQueryBuilder('post')
    .innerJoinAndSelect('post.author', 'author')
    .orderBy('post.id')
    .limit(limit)
}

export async function connect(url) {
  const source = await new DataSource(optionsFor(url)).initialize()
  const posts = source.getRepository(Post)
  return {
    find: (id) => posts.findOneBy({ id }),
    list: (take) => posts.find({ order: { id: 'ASC' }, take }),
    listWithAuthors: (limit) => postsWithAuthors(posts, limit).getMany(),
    insert: async (rows) => (await source.getRepository(Draft).insert(rows)).identifiers,
  }
}
