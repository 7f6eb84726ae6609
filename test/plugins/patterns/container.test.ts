import { Config, inject, injectable, token } from 'myelin'
import { Container } from 'myelin/patterns'
import { testApp } from '../../support/project.js'

let container
beforeEach(() => (container = new Container()))

test('bind builds each time, singleton once, and instance never', () => {
  const config = { debug: true }
  container.bind('logger', () => ({})).singleton('db', () => ({}))
  container.instance('config', config).alias('database', 'db')
  expect(container.get('logger')).not.toBe(container.get('logger'))
  expect(container.get('db')).toBe(container.get('db'))
  expect(container.get('database')).toBe(container.get('db'))
  expect(container.get('config')).toBe(config)
  expect(['db', 'database', 'other'].map((id) => container.has(id))).toEqual([true, true, false])
  expect(container.keys()).toEqual(['logger', 'db', 'config'])
})

test('factories and call get the container', () => {
  container.instance('n', 2).bind('twice', (own) => own.get('n') * 2)
  expect(container.call((own) => own.get('twice'))).toBe(4)
})

test('a singleton is lazy, and keeps even undefined', () => {
  let builds = 0
  container.singleton('nothing', () => void builds++)
  expect(builds).toBe(0)
  expect([container.get('nothing'), container.get('nothing'), builds]).toEqual([
    undefined,
    undefined,
    1,
  ])
})

test('binding again replaces, an alias follows, and forget removes', () => {
  container.singleton('db', () => 'old').alias('database', 'db')
  expect(container.get('database')).toBe('old')
  expect(container.instance('db', 'new').get('database')).toBe('new')
  container.forget('db').forget('never bound')
  expect([container.has('db'), container.keys()]).toEqual([false, []])
  expect(() => container.get('database')).toThrow('nothing is bound to "db", which database needs')
})

test('an async factory gives a promise, and a singleton that failed is tried again', async () => {
  let builds = 0
  container.alias('database', 'db').singleton('db', async () => {
    if (++builds === 1) throw new Error('refused')
    return builds
  })
  await expect(container.get('db')).rejects.toThrow('refused')
  expect(await Promise.all([container.get('db'), container.get('database')])).toEqual([2, 2])
})

test('a class needs no binding, and asking about it makes none', () => {
  class Clock {}
  expect([container.has(Clock), container.has(Clock)]).toEqual([false, false])
  expect(container.get(Clock)).toBeInstanceOf(Clock)
})

test('names a missing id, a cycle and a faulty factory', () => {
  container.bind('mailer', (own) => own.get('queue')).alias('queue', 'mailer')
  expect(() => container.get('mailer')).toThrow(
    'E_CONTAINER these services need each other: mailer -> queue -> mailer',
  )
  expect(() => container.get('mailr')).toThrow(
    'nothing is bound to "mailr". Did you mean "mailer"?',
  )
  expect(() => container.get(token('Absent'))).toThrow('nothing is bound to "Absent".')
  expect(() => container.singleton('db', {})).toThrow('the factory of "db" is not a function')
})

test('shares services both ways with the application that it wraps', async () => {
  const Greeting = token('Greeting')
  @injectable()
  class Greeter {
    constructor(@inject(Greeting) readonly greeting: string) {}
  }
  const app = await testApp()
  const wrapper = new Container(app.container).singleton(Greeting, () => 'Hello')
  expect(wrapper.get(Config)).toBe(app.config)
  expect(app.container.get(Greeter).greeting).toBe('Hello')
  app.container.rebind(Greeting).toConstantValue('Hei')
  expect([wrapper.get(Greeter).greeting, wrapper.keys()]).toEqual(['Hei', [Greeting]])
  wrapper.singleton('later', async () => 1)
  expect(await app.container.getAsync('later')).toBe(1)
})
