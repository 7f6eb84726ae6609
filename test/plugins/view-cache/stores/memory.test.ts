import { keysOf, openStore } from './fixtures.js'

test('drops the least recently read entry at the limit', async () => {
  const store = openStore({ storage: 'memory', memory_limit: '5kb' })
  for (const key of ['a', 'b']) await store.write(key, 'x'.repeat(1000), 600)
  await store.read('a')
  await store.write('c', 'x'.repeat(1000), 600)
  expect(await keysOf(store)).toEqual(['a', 'c'])
})

test('stays bounded under one-off entries, even empty ones', async () => {
  const store = openStore({ storage: 'memory', memory_limit: '64kb' })
  for (let index = 0; index < 20_000; index++) await store.write(`html/${index}`, '', 600)
  expect((await keysOf(store)).length).toBeLessThan(256)
  expect(await store.read('html/19999')).toBe('')
})

test('a page past the limit is not kept, nor is the one that it replaces', async () => {
  const store = openStore({ storage: 'memory', memory_limit: '1kb' })
  for (const key of ['a', 'b']) await store.write(key, 'small', 600)
  await store.write('a', 'x'.repeat(1000), 600)
  expect(await keysOf(store)).toEqual(['b'])
})

test('a limit of 0 keeps nothing', async () => {
  const store = openStore({ storage: 'memory', memory_limit: 0 })
  await store.write('a', '', 600)
  expect(await store.exists('a')).toBe(false)
})
