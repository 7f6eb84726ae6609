/** Myelin's default, given to every entrant. */
export const POOL_SIZE = 10
export const ROWS = 1000

export const users = Array.from({ length: 100 }, (_, n) => ({
  id: n + 1,
  name: `Author ${n + 1}`,
  email: `author${n + 1}@example.com`,
}))

/** Posts without their keys. */
export const drafts = Array.from({ length: ROWS }, (_, n) => ({
  title: `Post number ${n + 1}`,
  body: 'A sentence of the text of a post. '.repeat(3 + (n % 4)),
  status: n % 5 ? 'published' : 'draft',
  views: (n * 37) % 1000,
  authorId: ((n * 7) % users.length) + 1,
  createdAt: new Date(Date.UTC(2026, 0, 1) + n * 3_600_123),
}))

export const posts = drafts.map((draft, n) => ({ id: n + 1, ...draft }))
