import fc from 'fast-check'
import { MemoryStore } from '../../../../plugins/rate-limit/stores/memory-store.js'

test('a million one-off clients neither grow the table nor free a client who is being limited', () => {
  const store = new MemoryStore(Date, 3600, 10_000)
  store.hit('limited')
  store.hit('limited')
  let largest = 0
  for (let client = 0; client < 1_000_000; client++) {
    store.hit(`client ${client}`)
    largest = Math.max(largest, store.counters.size)
  }
  expect(largest).toBe(10_000)
  expect(store.hit('limited').count).toBe(3)
  expect([store.hit('new').count, store.hit('new').count]).toEqual([1, 2])
})

test('expired counters make room before live ones, however high they are', () => {
  const expired = ['a', 'b', 'c'].map((key) => [key, { count: 99, resetsAt: 1 }])
  const store = new MemoryStore(Date, 3600, 4, new Map(expired))
  store.hit('live')
  store.hit('new')
  expect([...store.counters.keys()]).toEqual(['live', 'new'])
})

test('no counter is forgotten while a lower one is kept', () => {
  const keepsTheHighest = (keys) => {
    const store = new MemoryStore(Date, 3600, 8)
    for (const key of keys.map(String)) {
      const before = [...store.counters].filter(([other]) => other !== key)
      store.hit(key)
      const counts = (isKept) =>
        before
          .filter(([other]) => store.counters.has(other) === isKept)
          .map(([, { count }]) => count)
      expect(Math.max(...counts(false))).toBeLessThanOrEqual(Math.min(...counts(true)))
      expect(store.counters.size).toBeLessThanOrEqual(8)
    }
  }
  fc.assert(fc.property(fc.array(fc.nat(15), { minLength: 30, maxLength: 80 }), keepsTheHighest))
})
