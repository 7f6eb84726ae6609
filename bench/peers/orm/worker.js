// Runs one entrant of the ORM suite. Each message names a work and a time, and is answered with
// what was done in it.
import assert from 'node:assert/strict'
import { POOL_SIZE, ROWS, drafts, posts, users } from './data.js'

const [library, url, form] = process.argv.slice(2)
const { connect } = await import(`./${library}.js`)
const entrant = await connect(url, { isPrepared: form === 'prepared' })

const isPost = (post, expected) =>
  post.id === expected.id &&
  post.title === expected.title &&
  post.body.length === expected.body.length &&
  post.status === expected.status &&
  post.views === expected.views &&
  post.authorId === expected.authorId &&
  post.createdAt.getTime() === expected.createdAt.getTime()

const isUser = (user, { id, name, email }) =>
  user.id === id && user.name === name && user.email === email
const hasAuthor = (post, expected) =>
  isPost(post, expected) && isUser(post.author, users[expected.authorId - 1])
const isEach = (rows, test) => rows.length === ROWS && rows.every(test)

const works = {
  find: {
    run: (turn) => entrant.find((turn % ROWS) + 1),
    isRight: (post, turn) => isPost(post, posts[turn % ROWS]),
  },
  list: {
    run: () => entrant.list(ROWS),
    isRight: (rows) => isEach(rows, (post, at) => isPost(post, posts[at])),
  },
  listWithAuthors: {
    run: () => entrant.listWithAuthors(ROWS),
    isRight: (rows) => isEach(rows, (post, at) => hasAuthor(post, posts[at])),
  },
  insert: {
    // Copies, since TypeORM writes the new keys into what it is given.
    run: () => entrant.insert(drafts.map((draft) => ({ ...draft }))),
    isRight: (rows) => isEach(rows, ({ id }, at) => id > (at ? rows[at - 1].id : 0)),
  },
}

/** Keeps one caller busy for each connection of the pool. */
async function measure({ work, seconds }) {
  const { run, isRight } = works[work]
  const began = performance.now()
  let count = 0
  const caller = async () => {
    do {
      const turn = count++
      assert(isRight(await run(turn), turn), `${library} gave a wrong answer`)
    } while (performance.now() - began < seconds * 1000)
  }
  await Promise.all(
    Array.from({ length: POOL_SIZE }, () => (entrant.scope ? entrant.scope(caller) : caller())),
  )
  return { count, perSecond: count / ((performance.now() - began) / 1000) }
}

process.on('message', async (message) => process.send(await measure(message)))
process.on('disconnect', () => process.exit())
process.send('ready')
