import { inject, injectable, resolverFor, token } from 'myelin'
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
