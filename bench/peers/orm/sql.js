// What the entrants without an ORM have in common.
const POST = 'id, title, body, status, views, author_id AS "authorId", created_at AS "createdAt"'

export const SELECT_POSTS = `SELECT ${POST} FROM posts`
export const SELECT_USERS = 'SELECT id, name, email FROM users'
export const INSERT_DRAFTS =
  'INSERT INTO drafts (title, body, status, views, author_id, created_at) VALUES'

export const valuesOf = (row) => [
  row.title,
  row.body,
  row.status,
  row.views,
  row.authorId,
  row.createdAt,
]
export const repeated = (text, count) => Array(count).fill(text).join(', ')

/** A second query is faster than a join, which sends each author again with each post. */
export async function withAuthors(posts, readUsers) {
  const users = await readUsers([...new Set(posts.map((post) => post.authorId))])
  const byId = new Map(users.map((user) => [user.id, user]))
  for (const post of posts) post.author = byId.get(post.authorId)
  return posts
}
