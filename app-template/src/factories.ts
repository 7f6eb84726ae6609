import { randomUUID } from 'node:crypto'
import { hashPassword } from 'myelin/auth'
import { defineFactory } from 'myelin/orm'
import { Post } from './models/post.js'
import { User } from './models/user.js'

export const users = defineFactory(User, async ({ sequence }) => ({
  name: `User ${sequence}`,
  email: `user${sequence}@example.com`,
  // Nobody knows this password, so the account is safe on a public server.
  passwordHash: await hashPassword(randomUUID()),
}))

export const posts = defineFactory(Post, ({ sequence }) => ({
  title: `Post ${sequence}`,
  body: 'Some words.',
  author: users,
}))
