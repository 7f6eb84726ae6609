import { randomUUID } from 'node:crypto'
import { injectable } from 'myelin'
import {
  CommandFactory,
  MemcacheSingleton,
  MemcachedConnection,
  Policies,
  Registry,
} from 'myelin/patterns'
import { afterThisTest } from '../support/clean-up.js'
import { testApp } from '../support/project.js'

@injectable()
class Consumer {
  constructor(
    readonly policies: Policies,
    readonly registry: Registry,
    readonly commands: CommandFactory,
  ) {}
}

test('Policies, Registry and CommandFactory: the replacements are injected', async () => {
  const { container } = await testApp(
    {},
    {
      config: { plugins: { patterns: true } },
      rebind(container) {
        container.rebind(Policies).toConstantValue({ retry: () => 'a' })
        container.rebind(Registry).toConstantValue({ get: () => 'b' })
        container.rebind(CommandFactory).toConstantValue({ createCommand: () => 'c' })
      },
    },
  )
  const { policies, registry, commands } = container.get(Consumer)
  const answers = [policies.retry('x'), registry.get('x'), commands.createCommand('x')]
  expect(answers).toEqual(['a', 'b', 'c'])
})

const url = process.env.TEST_MEMCACHED_URL
const testMemcached = url ? test : test.skip

testMemcached('MemcachedConnection: singletons use the replacement', async () => {
  class Counter extends MemcacheSingleton {
    count = 0
  }
  const connection = new MemcachedConnection({ url, prefix: `${randomUUID()}:` })
  afterThisTest(() => connection.close())
  const app = await testApp(
    {},
    {
      config: { plugins: { patterns: true }, patterns: { memcached: { url } } },
      rebind: (container) => container.rebind(MemcachedConnection).toConstantValue(connection),
    },
  )
  await Counter.update(app, (counter) => counter.count++)
  expect((await Counter.getInstance(connection)).count).toBe(1)
})

test('with the plugin off, Registry and CommandFactory can still be injected', async () => {
  const { container } = await testApp()
  expect(container.get(Registry).set('a', 1).get('a')).toBe(1)
  expect(container.get(CommandFactory).has('a')).toBe(false)
})
