import { withTimeLimit } from 'myelin'

test('a time limit gives the outcome of the work, or else that of whenLate', async () => {
  const never = new Promise(() => {})
  expect(await withTimeLimit(Promise.resolve(1), 60, () => 2)).toBe(1)
  expect(await withTimeLimit(never, 0, () => 2)).toBe(2)
  await expect(withTimeLimit(Promise.reject(new Error('own')), 60, () => 2)).rejects.toThrow('own')
})
