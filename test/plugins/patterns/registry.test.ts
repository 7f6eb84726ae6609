import fc from 'fast-check'
import { injectable } from 'myelin'
import { Registry } from 'myelin/patterns'
import { testApp } from '../../support/project.js'

test('stores, finds, removes and resets', () => {
  const [database, cache] = [new Map(), new Set()]
  const registry = new Registry().set('database', database).set('cache', cache).set('temp.data', 1)
  expect(registry.get('database')).toBe(database)
  expect(registry.has('cache')).toBe(true)
  expect([registry.remove('temp.data'), registry.remove('temp.data')]).toEqual([true, false])
  expect(registry.get('temp.data')).toBeUndefined()
  registry.reset()
  expect([registry.has('cache'), registry.has('database'), registry.has('temp')]).toEqual([
    false,
    false,
    false,
  ])
})

test('dotted keys nest', () => {
  const smtp = new Map()
  const registry = new Registry()
    .set('services.email.smtp', smtp)
    .set('services.email.templates', 'hbs')
  expect(registry.get('services.email.smtp')).toBe(smtp)
  expect(registry.get('services')).toEqual({ email: { smtp, templates: 'hbs' } })
  registry.set('services.email', { from: 'shop' })
  expect([registry.get('services.email.from'), registry.has('services.email.smtp')]).toEqual([
    'shop',
    false,
  ])
})

test('never changes an object that it was given', () => {
  const config = Object.freeze({ app: Object.freeze({ name: 'Shop', debug: true }) })
  const registry = new Registry().set('config', config)
  expect(registry.get('config')).toBe(config)
  registry.set('config.app.port', 80).remove('config.app.debug')
  expect(registry.get('config')).toEqual({ app: { name: 'Shop', port: 80 } })
})

test.each([null, undefined, false, 0, ''])('holds %p', (value) => {
  const registry = new Registry().set('a', value).set('b.c', value)
  expect([registry.has('a'), registry.has('b.c'), registry.get('b.c')]).toEqual([true, true, value])
})

test('a factory is stored, not called', () => {
  const registry = new Registry()
    .set('config', { dsn: 'x' })
    .set('db.factory', (config) => `db at ${config.dsn}`)
  expect(registry.get('db.factory')(registry.get('config'))).toBe('db at x')
})

test('refuses to set below a service, which stays', () => {
  const cache = new Map()
  const registry = new Registry().set('app.cache', cache)
  expect(() => registry.set('app.cache.size', 1)).toThrow(
    /E_REGISTRY_KEY cannot set "app.cache.size": "app.cache"/,
  )
  expect(registry.get('app.cache')).toBe(cache)
  expect(registry.has('app.cache.size')).toBe(false)
})

test.each(['', '.a', 'a.', 'a..b', undefined, 5])('refuses the key %p', (key) => {
  for (const method of ['set', 'get', 'has', 'remove']) {
    expect(() => new Registry()[method](key, 1)).toThrow('E_REGISTRY_KEY')
  }
})

test('__proto__ and constructor are names like any other, and no prototype changes', () => {
  const name = fc.constantFrom('__proto__', 'constructor', 'prototype', 'toString', 'polluted')
  const describe = () =>
    [Object, Object.prototype, Function.prototype].map(Object.getOwnPropertyDescriptors)
  const before = describe()
  fc.assert(
    fc.property(fc.array(name, { minLength: 1, maxLength: 4 }), (names) => {
      const registry = new Registry().set('root', {})
      for (const key of [names.join('.'), `root.${names.join('.')}`]) {
        expect([registry.has(key), registry.get(key), registry.remove(key)]).toEqual([
          false,
          undefined,
          false,
        ])
        expect(registry.set(key, { polluted: true }).get(`${key}.polluted`)).toBe(true)
        expect(Object.getPrototypeOf(registry.get('root'))).toBe(Object.prototype)
        expect([registry.remove(key), registry.has(key)]).toEqual([true, false])
      }
    }),
  )
  expect(describe()).toEqual(before)
})

test('each application has its own, apart from that of the process', async () => {
  @injectable()
  class Reader {
    constructor(readonly registry: Registry) {}
  }
  const config = { plugins: { patterns: true } }
  const [one, two] = [await testApp({}, { config }), await testApp({}, { config })]
  one.container.get(Registry).set('name', 'one')
  Registry.getInstance().set('name', 'process')
  expect(one.container.get(Reader).registry).toBe(Registry.getInstance(one))
  expect([one, two, undefined].map((app) => Registry.getInstance(app).get('name'))).toEqual([
    'one',
    undefined,
    'process',
  ])
  Registry.getInstance(one).invalidate()
  expect(one.container.get(Registry).has('name')).toBe(false)
})
