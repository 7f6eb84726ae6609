import { setImmediate as tick } from 'node:timers/promises'
import { Scope, ScopeKey, inject, injectable, resolverFor, scoped, token } from 'myelin'
import { bareApp } from './bare-app.js'

class Prices {}

@scoped()
class Cart {
  constructor(readonly prices: Prices) {}
}

@injectable()
class Checkout {
  constructor(readonly cart: Cart) {}
}

const withPlugin = (hooks) => bareApp({}, { plugins: [{ name: 'shop', ...hooks }] })

describe('a scope', () => {
  test('follows its work through awaits, and is kept apart from its neighbours', async () => {
    const app = await bareApp()
    const key = new ScopeKey()
    const work = (value) =>
      app.inScope('job', async (scope) => {
        key.set(scope, value)
        await tick()
        return [Scope.current === scope, scope.kind, key.current]
      })
    expect(await Promise.all([work(1), work(2)])).toEqual([
      [true, 'job', 1],
      [true, 'job', 2],
    ])
    expect([Scope.current, key.current]).toEqual([undefined, undefined])
  })

  test('run() holds for its own work, and a new scope inherits nothing', async () => {
    const app = await bareApp()
    const [key, other] = [new ScopeKey(), new ScopeKey()]
    await app.inScope('job', async (scope) => {
      key.set(scope, 'own')
      const read = () => [key.current, other.current, Scope.current === scope]
      expect(key.run('inner', () => other.run('second', read))).toEqual(['inner', 'second', true])
      expect(read()).toEqual(['own', undefined, true])
      expect(await key.run('inner', () => app.inScope('job', read))).toEqual([
        undefined,
        undefined,
        false,
      ])
    })
  })

  test("a value outside any scope outlasts an application's shutdown", async () => {
    const app = await bareApp()
    const key = new ScopeKey()
    const read = () => app.shutdown().then(() => tick().then(() => key.current))
    expect(await key.run('kept', read)).toBe('kept')
    key.release()
  })

  test('runs every deferred task, latest first, and reports each failure', async () => {
    const app = await bareApp()
    const ran = []
    const ended = app.inScope('job', (scope) => {
      scope.defer(() => ran.push(Scope.current === scope && 'first'))
      scope.defer(() => Promise.reject(new Error('task')))
      scope.defer(() => tick().then(() => ran.push('last')))
      throw new Error('work')
    })
    await expect(ended).rejects.toThrow('work\ntask')
    expect(ran).toEqual(['last', 'first'])
  })
})

describe('a scoped class', () => {
  test('has one instance in each scope, for all that ask', async () => {
    const app = await bareApp()
    const resolve = resolverFor(app.container, Checkout)
    const carts = () => app.inScope('job', () => [resolve().cart, app.container.get(Cart)])
    const [first, second] = [await carts(), await carts()]
    expect(first[0]).toBe(first[1])
    expect(first[0]).not.toBe(second[0])
    expect(first[0].prices).toBeInstanceOf(Prices)
  })

  test('may be declared after the boot, be reached by a token, and be bound to a fake', async () => {
    const app = await bareApp()
    const Named = token('Named')
    app.container.get(Prices)
    @scoped()
    class Late {}
    app.container.bind(Named).toService(Late)
    app.container.bind(Cart).toConstantValue('fake')
    await app.inScope('job', () => expect(app.container.get(Named)).toBe(app.container.get(Late)))
    expect(app.container.get(Checkout).cart).toBe('fake')
  })

  test("is refused outside a scope, and in another application's", async () => {
    const [app, other] = [await bareApp(), await bareApp()]
    expect(() => app.container.get(Cart)).toThrow('E_NO_SCOPE')
    await expect(other.inScope('job', () => app.container.get(Cart))).rejects.toThrow('E_NO_SCOPE')
  })

  test('fails the boot when a singleton would keep it', async () => {
    @injectable()
    class Reports {
      constructor(readonly checkout: Checkout) {}
    }
    const register = ({ container }) => container.bind(Reports).toSelf().inSingletonScope()
    await expect(withPlugin({ register })).rejects.toThrow(
      'Reports is a singleton, so it would keep the first Cart for good (Reports -> Checkout -> Cart)',
    )
  })

  test('also when that singleton is unbound, and only a scoped class needs it', async () => {
    @injectable('Singleton')
    class Cache {
      constructor(readonly cart: Cart) {}
    }
    @scoped()
    class Page {
      constructor(readonly cache: Cache) {}
    }
    const boot = ({ container }) => resolverFor(container, Page)
    await expect(withPlugin({ boot })).rejects.toThrow('(Cache -> Cart)')
  })

  test('is refused when a binding would build it anew', async () => {
    const register = ({ container }) => container.bind(token('Basket')).to(Cart)
    await expect(withPlugin({ register })).rejects.toThrow('toService(Cart)')
  })

  test('is checked at boot for what it needs, and for a cycle', async () => {
    const Self = token('Self')
    @scoped()
    class Needy {
      constructor(@inject(Self) readonly other) {}
    }
    const boot = ({ container }) => resolverFor(container, Needy)
    await expect(withPlugin({ boot })).rejects.toThrow(/Needy cannot be built.*Self/s)
    const register = ({ container }) => container.bind(Self).toService(Needy)
    await expect(withPlugin({ register, boot })).rejects.toThrow('Needy -> Needy')
  })
})

test('a lifetime that contradicts @scoped() is refused', async () => {
  const { container } = await bareApp()
  class BigCart extends Cart {}
  @scoped()
  @injectable('Singleton')
  class Both {}
  expect(() => resolverFor(container, BigCart)).toThrow('BigCart extends the scoped Cart')
  expect(() => resolverFor(container, Both)).toThrow('Both is both @scoped() and a singleton')
  expect(() => scoped(Prices)).toThrow('Prices: write @scoped() with parentheses')
})
