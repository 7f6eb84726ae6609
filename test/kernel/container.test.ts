import {
  Application,
  Config,
  EventEmitter,
  Scope,
  inject,
  injectable,
  providedBy,
  resolverFor,
  token,
} from 'myelin'
import { isInjectable, parametersOf } from '../../kernel/container/inversify-internals.js'
import { bareApp } from './bare-app.js'

const Word = token('Word')
const decorated = () => {}
class Clock {}

@decorated
class Service {
  constructor(
    readonly clock: Clock,
    @inject(Word) readonly word,
  ) {}
}

class Undecorated {
  constructor(readonly clock: Clock) {}
}

let container
beforeEach(async () => ({ container } = await bareApp()))

test('tokens of one name are distinct, and collect contributions', () => {
  for (const word of ['a', 'b']) container.bind(Word).toConstantValue(word)
  expect([container.getAll(Word), container.getAll(token('Word'))]).toEqual([['a', 'b'], []])
})

test('builds a new instance each time, also through an inherited constructor', () => {
  class Child extends Service {}
  container.bind(Word).toConstantValue('hello')
  for (const type of [Child, Service]) {
    const resolve = resolverFor(container, type)
    expect(resolve()).toEqual({ clock: expect.any(Clock), word: 'hello' })
    expect(resolve()).not.toBe(resolve())
  }
})

test('a class without metadata is refused with the fix, wherever it is', () => {
  @injectable()
  class Outer {
    constructor(readonly inner: Undecorated) {}
  }
  class Child extends Undecorated {}
  expect(() => resolverFor(container, Undecorated)).toThrow(
    /^E_INJECTION Undecorated: .*emitDecoratorMetadata/,
  )
  expect(() => resolverFor(container, Outer)).toThrow(/^E_INJECTION Undecorated: /)
  expect(() => resolverFor(container, Child)).toThrow(/^E_INJECTION Child: /)
})

test('a parameter whose type is not a class needs a token', () => {
  @decorated
  class Vague {
    constructor(readonly mailer: { send(): void }) {}
  }
  expect(() => resolverFor(container, Vague)).toThrow(/^E_INJECTION Vague.*@inject\(Token\)/)
})

test('a token that nothing binds is named', () => {
  expect(() => resolverFor(container, Service)).toThrow(
    /^E_INJECTION Service cannot be built: .*Word/s,
  )
})

test('a class bound by hand needs no metadata', () => {
  container.bind(Undecorated).toDynamicValue(() => new Undecorated('mine'))
  expect(resolverFor(container, Undecorated)().clock).toBe('mine')
})

test('a token that only swc can infer is refused, as it is in a build', () => {
  @injectable()
  class Inferred {
    constructor(readonly word: Word) {}
  }
  container.bind(Word).toConstantValue('hello')
  expect(() => resolverFor(container, Inferred)).toThrow(/parameter 1 .*@inject\(Token\)/)
})

test("a plugin's class is never built by the container, but a subclass can be", () => {
  @providedBy('shop')
  class Till {}
  @injectable()
  class Cashier {
    constructor(readonly till: Till) {}
  }
  class OwnTill extends Till {}
  expect(() => container.get(Till)).toThrow('E_PLUGIN_DISABLED Till needs the shop plugin')
  expect(() => resolverFor(container, Cashier)).toThrow(/Cashier.*Till needs the shop plugin/)
  container.rebind(Till).to(OwnTill)
  expect(resolverFor(container, Cashier)().till).toBeInstanceOf(OwnTill)
  expect(resolverFor(container, OwnTill)()).toBeInstanceOf(Till)
})

test.each([Application, Config, EventEmitter, Scope])('%p cannot be rebound', async (type) => {
  const booting = bareApp({}, { rebind: (own) => own.rebind(type).toConstantValue({}) })
  await expect(booting).rejects.toThrow(`E_INJECTION ${type.name} cannot be rebound: `)
})

test('Inversify still keeps its metadata where Myelin reads it', () => {
  @injectable()
  class Known {
    constructor(
      readonly clock: Clock,
      @inject(Word) readonly word,
    ) {}
  }
  expect([isInjectable(Known), isInjectable(Undecorated)]).toEqual([true, false])
  expect(parametersOf(Known)).toEqual([
    { service: Clock, isInferred: true },
    { service: Word, isInferred: false },
  ])
})

test('a service that was bound twice names rebind()', () => {
  for (const word of ['a', 'b']) container.bind(Word).toConstantValue(word)
  expect(() => container.get(Word)).toThrow('call rebind() and not bind()')
})
