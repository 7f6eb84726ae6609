import fc from 'fast-check'
import { Ok, Pipeline } from 'myelin/patterns'

const double = (n) => n * 2
function divide(n) {
  if (n === 0) throw new RangeError('Division by zero')
  return 100 / n
}

test('sync stages run in order, and give a sync result', () => {
  const slug = Pipeline.of(
    (text) => text.trim(),
    (text) => text.toLowerCase(),
    (text) => text.replaceAll(' ', '-'),
  )
  expect([slug.process(' Hello World '), slug.count()]).toEqual(['hello-world', 3])
  expect([Pipeline.of().process(7), Pipeline.of().count()]).toEqual([7, 0])
})

test.each([
  [false, 20, 2],
  [true, 24, 3],
])('when(%p) gives %p, in %p stages', (addTax, total, count) => {
  const price = Pipeline.of()
    .through(double, (n) => n + 10)
    .when(addTax, (n) => n * 1.2)
  expect([price.process(5), price.count()]).toEqual([total, count])
})

test('a condition that is a function is asked for each value', () => {
  const pipeline = Pipeline.of().when((n) => n > 1, double)
  expect([pipeline.process(1), pipeline.process(2)]).toEqual([1, 4])
})

test('neither a new stage nor a change to its list alters a pipeline', () => {
  const stages = [double]
  const base = Pipeline.from(stages)
  stages.push(double)
  expect([base.pipe(String).process(1), base.through(double).process(1), base.process(1)]).toEqual([
    '2',
    4,
    2,
  ])
})

test('process throws what processSafe gives as an Err', () => {
  const pipeline = Pipeline.of(divide)
  expect(pipeline.processSafe(5)).toStrictEqual(Ok.of(20))
  expect(pipeline.processSafe(0).unwrapErr().message).toBe('Division by zero')
  expect(() => pipeline.process(0)).toThrow(RangeError)
})

test('a rejection skips the later stages, and processSafe catches it', async () => {
  const seen = []
  const pipeline = Pipeline.of(async (n) => divide(n)).pipe((n) => seen.push(n))
  expect((await pipeline.processSafe(0)).unwrapErr()).toBeInstanceOf(RangeError)
  expect(await pipeline.processSafe(5)).toStrictEqual(Ok.of(1))
  expect(seen).toEqual([20])
})

test('with an async stage, the failure of an earlier one comes in a promise too', async () => {
  const pipeline = Pipeline.of(divide, async (n) => n)
  await expect(pipeline.process(0)).rejects.toThrow(RangeError)
  await expect(pipeline.processSafe(0)).resolves.toMatchObject({ ok: false })
})

test('any mix of sync and async stages runs each once, in order', async () => {
  const property = fc.asyncProperty(fc.array(fc.boolean()), async (waits) => {
    const stages = waits.map(
      (wait, index) => (list) => (wait ? Promise.resolve([...list, index]) : [...list, index]),
    )
    const outcome = Pipeline.from(stages).process([])
    expect(outcome instanceof Promise).toBe(waits.includes(true))
    expect(await outcome).toEqual([...waits.keys()])
  })
  await fc.assert(property)
})

test('refuses a stage that is no function, and an async condition', () => {
  expect(() => Pipeline.of(double, undefined)).toThrow('E_PIPELINE stage 2 is not a function')
  expect(() => Pipeline.of().when(false, 'double')).toThrow('E_PIPELINE stage 1')
  const pipeline = Pipeline.of().when(async () => false, double)
  expect(() => pipeline.process(1)).toThrow('must not be async')
})
