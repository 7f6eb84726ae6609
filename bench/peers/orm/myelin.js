import { Database, Model } from 'myelin/orm'
import { Draft, Post } from '../../apps/blog/src/models/blog.js'

export async function connect(url) {
  const db = await Database.connect({ url })
  Model.useDatabase(db)
  return {
    // As in a request, so that Myelin pays for its AsyncLocalStorage.
    scope: (work) => db.scope(work),
    find: (id) => Post.find(id),
    list: (count) => Post.orderBy('id').limit(count).get(),
    listWithAuthors: (count) => Post.with('author').orderBy('id').limit(count).get(),
    insert: (rows) => Draft.createMany(rows),
  }
}
