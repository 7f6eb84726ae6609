import fc from 'fast-check'
import reference from 'koa-compose'
import { compose } from 'myelin/http'

const KINDS = {
  passes: (note) => (_, next) => (note('in'), next()),
  chains: (note) => (_, next) => next().then(() => note('out')),
  awaits: (note) => async (_, next) => (await null, note('in'), await next(), note('out')),
  catches: (note) => (_, next) => next().catch((error) => note(error.message)),
  repeats: () => async (_, next) => (await next(), await next()),
  answers: (note) => () => void note('end'),
  rejects: () => () => Promise.reject(new Error('rejected')),
  throws: () => () => {
    throw new Error('thrown')
  },
}

async function trace(join, kinds) {
  const notes = []
  const stack = kinds.map((kind, index) => KINDS[kind]((text) => notes.push(`${index} ${text}`)))
  try {
    await join(stack)({}, async () => notes.push('last'))
  } catch (error) {
    notes.push(error.message)
  }
  return notes
}

test('any stack runs as it does under koa-compose', async () => {
  const stacks = fc.array(fc.constantFrom(...Object.keys(KINDS)), { maxLength: 6 })
  await fc.assert(
    fc.asyncProperty(stacks, async (kinds) =>
      expect(await trace(compose, kinds)).toEqual(await trace(reference, kinds)),
    ),
    { numRuns: 500 },
  )
})

test('a stack that never waits gives no promise', () => {
  const ctx = {}
  expect(compose([(_, next) => next(), (ctx) => void (ctx.body = 'done')])(ctx)).toBeUndefined()
  expect(ctx.body).toBe('done')
})
