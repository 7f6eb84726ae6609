import { readFileSync } from 'node:fs'
import { jest } from '@jest/globals'
import { Err, Ok, Result } from 'myelin/patterns'

const throwing = (thrown) => () => {
  throw thrown
}

test('tells its kind, and gives its value, its error or a fallback', () => {
  const [ok, err] = [Ok.of(42), Err.of('fail')]
  expect([ok.isOk(), ok.isErr(), err.isOk(), err.isErr()]).toEqual([true, false, false, true])
  expect([ok.unwrap(), ok.unwrapOr(0), err.unwrapOr(0), err.unwrapErr()]).toEqual([
    42,
    42,
    0,
    'fail',
  ])
  expect([ok instanceof Ok, ok instanceof Err, err instanceof Err]).toEqual([true, false, true])
})

test.each([undefined, null, false, 0, ''])('%p is a value or an error like any other', (value) => {
  expect(Ok.of(value).unwrapOr('fallback')).toBe(value)
  expect(Err.of(value).unwrapErr()).toBe(value)
})

test('unwrapping the other kind throws, and loses no error', () => {
  const error = new RangeError('too far')
  expect(Result.try(() => Err.of(error).unwrap()).error).toBe(error)
  expect(Result.try(() => Err.of('fail').unwrap()).error).toMatchObject({
    message: "E_RESULT unwrap() met an Err of 'fail'.",
    cause: 'fail',
  })
  expect(() => Ok.of(1).unwrapErr()).toThrow('E_RESULT unwrapErr() met an Ok')
})

test('map, andThen and tap act on a value', () => {
  const positive = (n) => (n > 0 ? Ok.of(n) : Err.of('negative'))
  const doubled = Ok.of(5).map((n) => n * 2)
  expect(doubled.andThen(positive)).toStrictEqual(Ok.of(10))
  expect(Ok.of(-1).andThen(positive)).toStrictEqual(Err.of('negative'))
  const log = jest.fn(() => 'ignored')
  expect(Ok.of(42).tap(log)).toStrictEqual(Ok.of(42))
  expect(log.mock.calls).toEqual([[42]])
})

test('mapErr and orElse act on an error', () => {
  expect(Err.of('oops').mapErr((error) => error.toUpperCase())).toStrictEqual(Err.of('OOPS'))
  expect(Err.of('oops').orElse((error) => Ok.of(error.length))).toStrictEqual(Ok.of(4))
})

test('each leaves the other kind alone', () => {
  const [ok, err, unused] = [Ok.of(1), Err.of('x'), throwing(new Error('called'))]
  expect(err.map(unused).andThen(unused).tap(unused)).toBe(err)
  expect(ok.mapErr(unused).orElse(unused)).toBe(ok)
})

test('converts to a pair, and to JSON', () => {
  expect(Ok.of(1).toArray()).toEqual([true, 1])
  expect(Err.of('x').toArray()).toEqual([false, 'x'])
  expect(JSON.parse(JSON.stringify(Err.of('x')))).toEqual({ ok: false, error: 'x' })
})

test('try gives the value or what was thrown, at once', () => {
  expect(Result.try(() => JSON.parse('[1]'))).toStrictEqual(Ok.of([1]))
  expect(Result.try(() => JSON.parse('{')).unwrapErr().name).toBe('SyntaxError')
  expect(Result.try(() => readFileSync(`${import.meta.url}.absent`)).unwrapErr().code).toBe(
    'ENOENT',
  )
})

test('try catches rejections, of any thenable', async () => {
  const error = new Error('late')
  expect(await Result.try(async () => 1)).toStrictEqual(Ok.of(1))
  expect((await Result.try(() => Promise.reject(error))).unwrapErr()).toBe(error)
  expect((await Result.try(() => ({ then: (_, reject) => reject(error) }))).unwrapErr()).toBe(error)
})

test.each(['text', undefined, Object.create(null)])(
  'a thrown %p becomes the cause of an Error',
  (thrown) => {
    const error = Result.try(throwing(thrown)).unwrapErr()
    expect(error.code).toBe('E_RESULT')
    expect(error.cause).toBe(thrown)
  },
)

test('all gives every value, or the first error', () => {
  expect(Result.all([Ok.of(1), Ok.of(2), Ok.of(3)])).toStrictEqual(Ok.of([1, 2, 3]))
  expect(Result.all([Ok.of(1), Err.of('bad'), Err.of('worse')])).toStrictEqual(Err.of('bad'))
  expect(Result.all([])).toStrictEqual(Ok.of([]))
})

test('refuses anything else where a Result is due', () => {
  expect(() => Ok.of(1).andThen((n) => n)).toThrow('the callback of andThen() gave no Result')
  expect(() => Err.of(1).orElse(async () => Ok.of(1))).toThrow(
    'the callback of orElse() gave a promise',
  )
  expect(() => Result.all([Ok.of(1), null])).toThrow('item 1 of Result.all() is no Result')
})
