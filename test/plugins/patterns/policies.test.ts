import { jest } from '@jest/globals'
import { CircuitOpenError, Policies } from 'myelin/patterns'
import { installedProject, launch } from '../../support/process.js'
import { testApp } from '../../support/project.js'

const CONFIG = `
plugins: { patterns: true }
patterns:
  retries:
    payments: { attempts: 4, delay: 0.5, multiplier: 3, max_delay: 2, jitter: 0.2 }
    plain: {}
  breakers:
    payments: { failure_threshold: 2, timeout: 30, success_threshold: 3, max_probes: 4 }
    plain: {}
`
const policiesOf = async (yaml, options) =>
  (await testApp({ 'config/config.yaml': yaml }, options)).container.get(Policies)
const failing = () => Promise.reject(new Error('down'))

afterEach(() => jest.restoreAllMocks())

async function waitsOf(retry) {
  const waits = []
  jest.useFakeTimers()
  try {
    await Promise.all([
      retry.onRetry((_, __, delay) => waits.push(delay)).run(failing),
      jest.runAllTimersAsync(),
    ])
  } finally {
    jest.useRealTimers()
  }
  return waits
}

test('a named retry has the settings of the config, in seconds', async () => {
  const policies = await policiesOf(CONFIG)
  jest.spyOn(Math, 'random').mockReturnValue(0.5)
  expect(await waitsOf(policies.retry('payments'))).toEqual([450, 1350, 1800])
  expect(await waitsOf(policies.retry('plain'))).toEqual([100, 200])
})

test('a named breaker has the settings of the config and the environment', async () => {
  const policies = await policiesOf(CONFIG, { env: { PATTERNS_BREAKERS_PLAIN_TIMEOUT: '7' } })
  const settings = { failureThreshold: 2, timeoutSeconds: 30, successThreshold: 3, maxProbes: 4 }
  expect(policies.breaker('payments').stats()).toMatchObject(settings)
  expect(policies.breaker('plain').stats()).toMatchObject({
    failureThreshold: 5,
    timeoutSeconds: 7,
  })
})

test('a breaker is shared within one application only, and can end a retry', async () => {
  const [policies, others] = [await policiesOf(CONFIG), await policiesOf(CONFIG)]
  const operation = jest.fn(failing)
  const result = await policies
    .retry('payments')
    .delay(0)
    .retryIf((error) => !(error instanceof CircuitOpenError))
    .run(async () => (await policies.breaker('payments').call(operation)).unwrap())
  expect(result.unwrapErr().message).toBe('E_CIRCUIT_OPEN Circuit breaker "payments" is open.')
  expect(operation).toHaveBeenCalledTimes(2)
  expect(others.breaker('payments').isClosed()).toBe(true)
})

test('an unknown name is refused', async () => {
  const policies = await policiesOf(CONFIG)
  expect(() => policies.retry('payment')).toThrow(
    'E_POLICY patterns.retries has no "payment". Did you mean "payments"?',
  )
  expect(() => policies.breaker('constructor')).toThrow(
    'patterns.breakers has no "constructor". Add it',
  )
})

test.each([
  ['attempts: 4', 'attempts: 0', /config.yaml:5: patterns.retries.payments.attempts must be/],
  ['max_probes', 'max_probs', /config.yaml:8: .*Did you mean "max_probes"/],
])('a fault in the config stops the boot: %s as %s', async (right, wrong, message) => {
  await expect(policiesOf(CONFIG.replace(right, wrong))).rejects.toThrow(message)
})

test('with the plugin off, asking for the policies says so', async () => {
  await expect(policiesOf('')).rejects.toThrow('the patterns plugin is off')
})

test("a script needs no kernel, loads no library but the kernel's, and ends with a breaker open", async () => {
  const root = installedProject({
    'register.js': `import { register } from 'node:module'\nregister('./hooks.js', import.meta.url)`,
    'hooks.js': `export function resolve(specifier, context, next) {
      const isExtra = /^[@\\w][^:]*$/.test(specifier) && !['joi', 'inversify', 'yaml'].includes(specifier)
      if (isExtra && context.parentURL?.includes('/dist/plugins/')) throw new Error('loaded ' + specifier)
      return next(specifier, context)
    }`,
    'script.js': `import { CircuitBreaker, Retry } from 'myelin/patterns'
      const breaker = CircuitBreaker.create({ failureThreshold: 1, timeoutSeconds: 3600 })
      await breaker.call(() => JSON.parse('{'))
      const second = await Retry.times(2, (attempt) => (attempt === 1 ? JSON.parse('{') : attempt))
      const controller = new AbortController()
      const slow = Retry.of().delay(3.6e6).maxDelay(3.6e6).onRetry(() => setImmediate(() => controller.abort()))
      const aborted = await slow.run(() => JSON.parse('{'), { signal: controller.signal })
      console.log(breaker.getState(), second.unwrap(), aborted.unwrapErr().name)`,
  })
  const { exited } = launch(process.execPath, ['--import', './register.js', 'script.js'], {
    cwd: root,
  })
  expect(await exited).toMatchObject({ code: 0, stdout: 'open 2 AbortError\n' })
})
