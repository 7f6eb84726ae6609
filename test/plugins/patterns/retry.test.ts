import { getEventListeners } from 'node:events'
import { jest } from '@jest/globals'
import { Ok, Retry } from 'myelin/patterns'

beforeEach(() => jest.useFakeTimers())
afterEach(() => {
  jest.useRealTimers()
  jest.restoreAllMocks()
})

const failing = (attempt) => Promise.reject(new Error(`failure ${attempt}`))

/** Runs to the end, and gives the time that passed between the attempts. */
async function observe(retry, operation = failing) {
  const times = []
  const running = retry.run((attempt) => {
    times.push(Date.now())
    return operation(attempt)
  })
  await jest.runAllTimersAsync()
  expect(Date.now()).toBe(times.at(-1))
  return { result: await running, waits: times.slice(1).map((time, index) => time - times[index]) }
}

test('gives the first success', async () => {
  const retry = Retry.of().attempts(3).delay(200)
  const outcome = await observe(retry, (attempt) => (attempt < 2 ? failing(attempt) : 'data'))
  expect(outcome).toEqual({ result: Ok.of('data'), waits: [200] })
})

test('by default tries three times, and gives the last error', async () => {
  const { result, waits } = await observe(Retry.of())
  expect([result.unwrapErr().message, result.unwrapOr([]), waits]).toEqual([
    'failure 3',
    [],
    [100, 200],
  ])
})

test('waits grow by the multiplier, up to the cap', async () => {
  const retry = Retry.of().attempts(5).delay(100).multiplier(2).maxDelay(5000)
  expect((await observe(retry)).waits).toEqual([100, 200, 400, 800])
  expect((await observe(retry.attempts(9))).waits).toEqual([
    100, 200, 400, 800, 1600, 3200, 5000, 5000,
  ])
  expect((await observe(retry.multiplier(1.5).attempts(4))).waits).toEqual([100, 150, 225])
  expect((await observe(retry.maxDelay(50).attempts(2))).waits).toEqual([50])
})

test('endless attempts keep to the cap', async () => {
  const retry = Retry.of().attempts(Infinity).multiplier(1e15)
  const { waits } = await observe(retry, (attempt) => attempt > 40 || failing(attempt))
  expect(waits).toEqual([100, ...Array(39).fill(30_000)])
})

test('jitter shortens a wait, and not those after it', async () => {
  jest.spyOn(Math, 'random').mockReturnValue(0.5)
  expect((await observe(Retry.of().jitter())).waits).toEqual([50, 100])
  expect((await observe(Retry.of().jitter(0.2))).waits).toEqual([90, 180])
})

test('retryIf gets the error and the attempt, and may be async', async () => {
  const condition = jest.fn(async (_, attempt) => attempt < 2)
  const { result } = await observe(Retry.of().attempts(9).retryIf(condition))
  expect(result.unwrapErr().message).toBe('failure 2')
  expect(condition.mock.calls.flat()).toEqual([
    new Error('failure 1'),
    1,
    new Error('failure 2'),
    2,
  ])
})

test('onRetry hooks run before each wait, and leave the shared policy as it was', async () => {
  const lines = []
  const shared = Retry.of().onRetry((attempt, error, delay) =>
    lines.push(`#${attempt}: ${error.message}, ${delay}`),
  )
  await observe(shared.attempts(2).onRetry(() => lines.push('own')))
  await observe(shared)
  expect(lines).toEqual(['#1: failure 1, 100', 'own', '#1: failure 1, 100', '#2: failure 2, 200'])
})

test('a hook that fails rejects the run', async () => {
  await expect(Retry.of().onRetry(failing).run(failing)).rejects.toThrow('failure 1')
})

test('times is a shorthand, and catches a sync throw too', async () => {
  const operation = jest.fn(() => JSON.parse('{'))
  const running = Retry.times(4, operation)
  await jest.runAllTimersAsync()
  expect([(await running).unwrapErr().name, operation.mock.calls.length]).toEqual([
    'SyntaxError',
    4,
  ])
})

describe('an abort', () => {
  let controller, signal
  beforeEach(() => ({ signal } = controller = new AbortController()))

  test('before the run prevents any attempt', async () => {
    controller.abort()
    const operation = jest.fn()
    expect((await Retry.times(3, operation, { signal })).unwrapErr()).toBe(signal.reason)
    expect(operation).not.toHaveBeenCalled()
  })

  test('ends a wait at once, and leaves no timer or listener', async () => {
    const running = Retry.of().run(failing, { signal })
    await jest.advanceTimersByTimeAsync(150)
    expect([jest.getTimerCount(), getEventListeners(signal, 'abort').length]).toEqual([1, 1])
    controller.abort('closing')
    expect((await running).unwrapErr().cause).toBe('closing')
    expect([jest.getTimerCount(), getEventListeners(signal, 'abort').length]).toEqual([0, 0])
  })

  test('from a hook skips the wait', async () => {
    const retry = Retry.of().onRetry(() => controller.abort())
    expect((await retry.run(failing, { signal })).unwrapErr().name).toBe('AbortError')
  })

  test('reaches the operation, whose success is kept', async () => {
    const operation = (_, own) =>
      new Promise((resolve) => own.addEventListener('abort', () => resolve('paid')))
    const running = Retry.of().run(operation, { signal })
    controller.abort()
    expect(await running).toEqual(Ok.of('paid'))
  })
})

test.each([
  ['attempts', 0],
  ['attempts', 1.5],
  ['attempts', '3'],
  ['delay', -1],
  ['delay', NaN],
  ['maxDelay', 2 ** 31],
  ['multiplier', 0.5],
  ['jitter', 2],
  ['retryIf', true],
  ['onRetry', undefined],
  ['run', {}],
])('%s(%p) is refused', async (method, value) => {
  await expect(async () => Retry.of()[method](value)).rejects.toThrow(`E_RETRY ${method}() takes`)
})
