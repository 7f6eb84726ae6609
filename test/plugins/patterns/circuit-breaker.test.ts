import { jest } from '@jest/globals'
import { CircuitBreaker, CircuitOpenError, Ok } from 'myelin/patterns'

const MINUTE = 60_000
let breaker, changes

function create(options) {
  changes = []
  breaker = CircuitBreaker.create(options).onStateChange((from, to) =>
    changes.push(`${from} > ${to}`),
  )
}

beforeEach(() => {
  jest.useFakeTimers()
  create({ failureThreshold: 5, timeoutSeconds: 60, successThreshold: 2 })
})
afterEach(() => {
  jest.useRealTimers()
  jest.restoreAllMocks()
})

const succeed = () => breaker.call(() => 'fine')
async function fail(times = 1) {
  for (let done = 0; done < times; done++)
    await breaker.call(() => Promise.reject(new Error('down')))
}

async function halfOpen() {
  await fail(5)
  jest.advanceTimersByTime(MINUTE)
}

/** Begins a call that the test ends. */
function begin() {
  let ends
  const result = breaker.call(() => new Promise((resolve, reject) => (ends = { resolve, reject })))
  const end = (how, value) => {
    ends[how](value)
    return result
  }
  return { succeed: () => end('resolve', 'late'), fail: () => end('reject', new Error('late')) }
}

test('starts closed, and gives what the operation gives or throws', async () => {
  expect([breaker.getState(), breaker.isClosed(), breaker.isOpen(), breaker.isHalfOpen()]).toEqual([
    'closed',
    true,
    false,
    false,
  ])
  expect(await succeed()).toStrictEqual(Ok.of('fine'))
  expect((await breaker.call(() => JSON.parse('{'))).unwrapErr().name).toBe('SyntaxError')
})

test('stats holds the state, the counts and the options, with their defaults', async () => {
  create()
  await fail()
  expect(breaker.stats()).toEqual({
    state: 'closed',
    failureCount: 1,
    successCount: 0,
    failureThreshold: 5,
    timeoutSeconds: 60,
    successThreshold: 2,
    maxProbes: 1,
  })
})

test('opens after five failures in a row, and then runs nothing', async () => {
  await fail(4)
  await succeed()
  await fail(4)
  expect([breaker.isClosed(), breaker.getFailureCount()]).toEqual([true, 4])
  await fail()
  const operation = jest.fn()
  const result = await breaker.call(operation)
  expect(result.unwrapErr()).toBeInstanceOf(CircuitOpenError)
  expect(result.unwrapErr().message).toBe('E_CIRCUIT_OPEN Circuit breaker is open.')
  expect(result.unwrapOr({ fallback: true })).toEqual({ fallback: true })
  expect([
    breaker.isOpen(),
    breaker.getFailureCount(),
    operation.mock.calls,
    jest.getTimerCount(),
  ]).toEqual([true, 5, [], 0])
})

test('is half open after the timeout, and two successes close it', async () => {
  await fail(5)
  jest.advanceTimersByTime(MINUTE - 1)
  expect((await succeed()).isErr()).toBe(true)
  jest.advanceTimersByTime(1)
  expect(breaker.isHalfOpen()).toBe(true)
  await succeed()
  expect(breaker.stats()).toMatchObject({ state: 'half_open', successCount: 1 })
  await succeed()
  expect(changes).toEqual(['closed > open', 'open > half_open', 'half_open > closed'])
})

test('a failed probe opens it for a whole timeout, and the successes are forgotten', async () => {
  await halfOpen()
  await succeed()
  await fail()
  jest.advanceTimersByTime(MINUTE - 1)
  expect(breaker.isOpen()).toBe(true)
  jest.advanceTimersByTime(1)
  await succeed()
  expect(breaker.isHalfOpen()).toBe(true)
})

test('setting the system clock changes nothing', async () => {
  await fail(5)
  jest.setSystemTime(Date.now() + 60 * MINUTE)
  expect(breaker.isOpen()).toBe(true)
})

test.each([1, 3])(
  'lets %i probes be under way, and a finished one frees its place',
  async (maxProbes) => {
    create({ maxProbes })
    await halfOpen()
    const probes = Array.from({ length: maxProbes }, begin)
    expect((await succeed()).unwrapErr().code).toBe('E_CIRCUIT_OPEN')
    await probes[0].succeed()
    expect((await succeed()).isOk()).toBe(true)
  },
)

test('a probe that hangs counts as failed after the timeout', async () => {
  await halfOpen()
  const hung = begin()
  jest.advanceTimersByTime(MINUTE)
  expect(breaker.isOpen()).toBe(true)
  jest.advanceTimersByTime(MINUTE)
  expect((await succeed()).isOk()).toBe(true)
  await hung.succeed()
  expect(breaker.stats()).toMatchObject({ state: 'half_open', successCount: 1 })
})

describe('a late result reaches its caller, and', () => {
  test('neither closes an open breaker nor keeps it open longer', async () => {
    const [first, second] = [begin(), begin()]
    await fail(5)
    jest.advanceTimersByTime(MINUTE - 1)
    expect(await first.succeed()).toEqual(Ok.of('late'))
    expect((await second.fail()).unwrapErr().message).toBe('late')
    expect(breaker.stats()).toMatchObject({ state: 'open', failureCount: 5 })
    jest.advanceTimersByTime(1)
    expect(breaker.isHalfOpen()).toBe(true)
  })

  test.each(['succeed', 'fail'])('is no probe: %s', async (end) => {
    const call = begin()
    await halfOpen()
    begin()
    await call[end]()
    expect(breaker.stats()).toMatchObject({ state: 'half_open', successCount: 0 })
    expect((await succeed()).isErr()).toBe(true)
  })

  test('does not count once the breaker has closed again', async () => {
    const call = begin()
    await halfOpen()
    await succeed()
    await succeed()
    await call.fail()
    expect(breaker.stats()).toMatchObject({ state: 'closed', failureCount: 0 })
  })
})

test('reset closes it, and forgets failures and calls under way', async () => {
  await fail(5)
  breaker.reset()
  const call = begin()
  breaker.reset()
  await call.fail()
  expect([breaker.getState(), breaker.getFailureCount()]).toEqual(['closed', 0])
  expect(changes).toEqual(['closed > open', 'open > closed'])
})

test('a listener that fails is a warning, and harms neither the call nor other listeners', async () => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {})
  const states = []
  create({ failureThreshold: 1 })
  breaker
    .onStateChange(() => JSON.parse('{'))
    .onStateChange(() => Promise.reject(new Error('no pager')))
  breaker.onStateChange(() => states.push(breaker.getState()))
  expect((await breaker.call(() => Promise.reject(new Error('down')))).unwrapErr().message).toBe(
    'down',
  )
  await jest.advanceTimersByTimeAsync(0)
  expect(states).toEqual(['open'])
  expect(warn.mock.calls.map(([error]) => error.cause.name)).toEqual(['SyntaxError', 'Error'])
})

test.each([
  [{ failureThreshold: 0 }, 'failureThreshold'],
  [{ timeoutSeconds: '60' }, 'timeoutSeconds'],
  [{ maxProbes: 1.5 }, 'maxProbes'],
  [{ sucessThreshold: 1 }, 'Did you mean "successThreshold"?'],
  [5, '"options" must be of type object'],
])('%j is refused', (options, fault) => {
  expect(() => CircuitBreaker.create(options)).toThrow(fault)
})

test('a promise in place of a function is refused, and is no failure', async () => {
  await expect(breaker.call(Promise.resolve())).rejects.toThrow(
    'E_CIRCUIT_BREAKER call() takes a function',
  )
  expect(breaker.getFailureCount()).toBe(0)
})
