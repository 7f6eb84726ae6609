import fc from 'fast-check'
import { testApp } from '../../../support/project.js'
import { MEMCACHED, MEMORY, REDIS, SESSION } from './stores.js'

const FIXTURE = '{"format":1,"version":1,"state":{"count":3,"values":{"app.name":"Café 日本"}}}'

const stateOn = (Base) =>
  class State extends Base {
    count = 0
    values = {}
  }
/** The same, whether the store is sync or async. */
const refusal = (work) => expect((async () => work())()).rejects

describe.each([MEMORY, SESSION, REDIS, MEMCACHED])('$name', ({ test, Base, open }) => {
  const State = stateOn(Base)

  test('what is serialized is there for the next caller, until it is invalidated', async () => {
    const { source, again } = await open()
    const state = await State.getInstance(source)
    expect(state).toBeInstanceOf(State)
    state.values['test.key'] = 'test.value'
    await state.serialize()
    expect((await State.getInstance(again())).values).toEqual({ 'test.key': 'test.value' })
    await state.invalidate()
    await state.invalidate()
    for (const from of [source, again()]) expect((await State.getInstance(from)).values).toEqual({})
    await state.serialize()
    expect((await State.getInstance(source)).values).toEqual({ 'test.key': 'test.value' })
  })

  test('another class, a subclass and another owner see none of it', async () => {
    const { source, stranger } = await open()
    await Object.assign(await State.getInstance(source), { count: 1 }).serialize()
    class Child extends State {}
    class Other extends Base {}
    expect((await Child.getInstance(source)).count).toBe(0)
    expect((await Other.getInstance(source)).count).toBeUndefined()
    expect((await State.getInstance(stranger)).count).toBe(0)
  })

  test('writes that are not awaited keep their order', async () => {
    const { source, again } = await open()
    const state = Object.assign(await State.getInstance(source), { count: 1 })
    await Promise.all([state.serialize(), state.invalidate()])
    expect((await State.getInstance(again())).count).toBe(0)
  })

  test('says what it needs when it has no store', async () => {
    await refusal(() => State.getInstance(null)).toThrow(/^E_SINGLETON State/)
    await refusal(() => new State().serialize()).toThrow('Get it from State.getInstance()')
  })
})

describe.each([SESSION, REDIS, MEMCACHED])('JSON in $name', ({ test, Base, open, keyMethod }) => {
  const State = stateOn(Base)
  const keyed = (key) =>
    class extends State {
      [keyMethod]() {
        return key
      }
    }

  test('reads and writes format 1', async () => {
    const { source, raw } = await open()
    await raw.set('singleton:app:state', FIXTURE)
    const state = await keyed('app:state').getInstance(source)
    expect({ ...state }).toEqual({ count: 3, values: { 'app.name': 'Café 日本' } })
    await state.invalidate()
    await state.serialize()
    expect(await raw.get('singleton:app:state')).toBe(FIXTURE)
  })

  test('any JSON comes back as it was', async () => {
    const { source, again } = await open()
    const reader = again()
    const roundTrip = fc.asyncProperty(fc.jsonValue({ stringUnit: 'binary' }), async (values) => {
      await Object.assign(await State.getInstance(source), { values }).serialize()
      expect(JSON.stringify((await State.getInstance(reader)).values)).toBe(JSON.stringify(values))
    })
    await fc.assert(roundTrip, { numRuns: 40, examples: [['\r\nEND\r\n'], ['\ud800']] })
  })

  test('any text is a key of its own', async () => {
    const { source } = await open()
    const keys = [
      'a',
      'a b',
      'a\r\nget b',
      '日本',
      '__proto__',
      'x'.repeat(235),
      'x'.repeat(236),
      'x'.repeat(5000),
    ]
    const types = keys.map(keyed)
    for (const [count, type] of types.entries())
      await Object.assign(await type.getInstance(source), { count }).serialize()
    for (const [count, type] of types.entries())
      expect((await type.getInstance(source)).count).toBe(count)
    await refusal(() => keyed('').getInstance(source)).toThrow('must be text that is not empty')
  })

  test('refuses what JSON would lose, names it, and keeps the stored state', async () => {
    const { source, raw } = await open()
    await raw.set('singleton:State', FIXTURE)
    const state = await State.getInstance(source)
    const loop = []
    loop.push(loop)
    const cases = [
      [new Date(), 'x is an instance of Date'],
      [new Map(), 'x is an instance of Map'],
      [NaN, 'x is NaN'],
      [1n, 'x is of type bigint'],
      [() => {}, 'x is of type function'],
      [[undefined], 'x.0 is of type undefined'],
      [loop, 'x.0 contains itself'],
    ]
    for (const [x, fault] of cases) {
      state.values = { x }
      await refusal(() => state.serialize()).toThrow(`E_SINGLETON_STATE State.values.${fault}`)
    }
    expect(await raw.get('singleton:State')).toBe(FIXTURE)
  })

  test('dehydrate and hydrate carry private fields and dates', async () => {
    class Login extends Base {
      #at = new Date(0)
      at = (date) => (this.#at = date ?? this.#at)
      dehydrate() {
        return { at: this.#at.toISOString() }
      }
      hydrate({ at }) {
        this.#at = new Date(at)
      }
    }
    const { source, again } = await open()
    const login = await Login.getInstance(source)
    login.at(new Date(5000))
    await login.serialize()
    expect((await Login.getInstance(again())).at()).toEqual(new Date(5000))
  })

  test('stored names replace no prototype and no method, and a new field keeps its initial value', async () => {
    const { source, raw } = await open()
    const hostile = '{"__proto__":{"admin":true},"constructor":1,"serialize":2,"count":4}'
    await raw.set('singleton:State', `{"format":1,"version":1,"state":${hostile}}`)
    const state = await State.getInstance(source)
    expect(Object.getPrototypeOf(state)).toBe(State.prototype)
    expect({ ...state }).toEqual({ count: 4, values: {} })
  })

  test('upgrades an earlier version, which the earlier class then refuses', async () => {
    const { source, again, raw } = await open()
    class Second extends keyed('State') {
      getVersion() {
        return 2
      }
    }
    class Upgrading extends Second {
      upgrade({ count }, fromVersion) {
        return { count: count * 100 + fromVersion }
      }
    }
    await raw.set('singleton:State', FIXTURE)
    await refusal(() => Second.getInstance(source)).toThrow(
      'it has version 1, and no upgrade() gives version 2',
    )
    await (await Upgrading.getInstance(source)).serialize()
    expect((await Upgrading.getInstance(again())).count).toBe(301)
    await refusal(() => State.getInstance(source)).toThrow('it has version 2, which is newer')
  })

  test('state that it cannot read stays until it is discarded', async () => {
    const { source, raw } = await open()
    for (const text of ['"text"', '{"format":1,"version":1,"state":[]}', '{"format":2}']) {
      await raw.set('singleton:State', text)
      await refusal(() => State.getInstance(source)).toThrow('E_SINGLETON_STATE State cannot read')
      expect(await raw.get('singleton:State')).toBe(text)
    }
    await State.invalidate(source)
    expect((await State.getInstance(source)).count).toBe(0)
  })

  test('of two writers that serialize, the last wins, with all of its state', async () => {
    const { source, again } = await open()
    const [first, second] = [await State.getInstance(source), await State.getInstance(again())]
    await Object.assign(first, { count: 1 }).serialize()
    await Object.assign(second, { values: { by: 'second' } }).serialize()
    expect({ ...(await State.getInstance(source)) }).toEqual({ count: 0, values: { by: 'second' } })
  })
})

describe.each([REDIS, MEMCACHED])('on a $name server', ({ test, Base, open, configFor }) => {
  class State extends stateOn(Base) {
    async add() {
      this.count++
      await this.serialize()
    }
  }

  test('update() loses no change of concurrent writers, and applies none twice', async () => {
    const { source, again } = await open()
    const writers = [source, again(), again()]
    const add = (_, index) => State.update(writers[index % 3], (state) => state.add())
    const counts = (await Promise.all(Array.from({ length: 30 }, add))).map(({ count }) => count)
    expect(new Set(counts).size).toBe(30)
    expect((await State.getInstance(source)).count).toBe(30)
  })

  test('update() does not bring back a state that was invalidated meanwhile', async () => {
    const { source } = await open()
    await State.update(source, (state) => (state.count = 10))
    const updated = await State.update(source, async (state) => {
      if (state.count++ === 10) await State.invalidate(source)
    })
    expect(updated.count).toBe(1)
  })

  test('update() stores nothing if the change throws, or is always overtaken', async () => {
    const { source } = await open()
    await refusal(() =>
      State.update(source, (state) => state.add().then(() => state.invalidate())),
    ).toThrow('update()')
    expect((await State.getInstance(source)).count).toBe(0)
    const overtaken = State.update(source, async (state) => {
      state.values.mine = true
      await (await State.getInstance(source)).add()
    })
    await expect(overtaken).rejects.toThrow('E_SINGLETON_CONFLICT')
    expect({ ...(await State.getInstance(source)) }).toEqual({ count: 50, values: {} })
  })

  test('state expires only if getTtl() says so', async () => {
    const { source, raw } = await open()
    let ttl
    class Timed extends State {
      getTtl() {
        return ttl ?? super.getTtl()
      }
    }
    const writes = [
      async () => (await Timed.getInstance(source)).add(),
      () => Timed.update(source, () => {}),
    ]
    for (const write of writes) {
      ttl = 7200
      await write()
      expect(await raw.ttl('singleton:Timed')).toBeGreaterThan(7000)
      ttl = undefined
      await write()
      expect(await raw.ttl('singleton:Timed')).toBe(-1)
      for (ttl of [-1, 0.5, 31 * 86_400])
        await refusal(write).toThrow('Timed.getTtl() must give whole seconds')
    }
  })

  test('text that is not JSON is refused', async () => {
    const { source, raw } = await open()
    await raw.set('singleton:State', 'O:5:"State":0:{}')
    await expect(State.update(source, () => {})).rejects.toThrow(
      'it is not the state of a singleton',
    )
  })

  test('an application uses the connection of its config, until it shuts down', async () => {
    const { server, source } = await open()
    const app = await testApp({}, { config: configFor(server.url) })
    await (await State.getInstance(app)).add()
    expect((await State.getInstance(source)).count).toBe(1)
    await app.shutdown()
    await expect(State.getInstance(app)).rejects.toThrow('was used after shutdown')
    await expect(State.getInstance(await testApp())).rejects.toThrow(
      'State needs an application with the',
    )
  })

  test('an outage is an error, never an empty state, and the next call connects again', async () => {
    const { server, source } = await open()
    const state = await State.getInstance(source)
    await server.stop()
    await expect(State.getInstance(source)).rejects.toThrow(/^E_\w+_UNAVAILABLE/)
    await expect(state.add()).rejects.toThrow(/^E_\w+_UNAVAILABLE/)
    await server.start()
    await state.serialize()
    expect((await State.getInstance(source)).count).toBe(1)
  })
})
