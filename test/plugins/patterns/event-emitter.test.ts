import { jest } from '@jest/globals'
import { EventEmitter as Bus } from 'myelin'
import { EventEmitter } from 'myelin/patterns'

test("it is the kernel's class", () => {
  expect(EventEmitter).toBe(Bus)
})

test('on calls every listener, and once only the first time', async () => {
  const [welcome, log, connected] = [jest.fn(), jest.fn(), jest.fn()]
  const emitter = new EventEmitter()
    .on('user.created', welcome)
    .on('user.created', log)
    .once('db.connected', connected)
  expect(await emitter.emit('user.created', 'ada')).toBe(2)
  expect([await emitter.emit('db.connected'), await emitter.emit('db.connected')]).toEqual([1, 0])
  expect([welcome, log, connected].map(({ mock }) => mock.calls)).toEqual([
    [['ada']],
    [['ada']],
    [[]],
  ])
})

test('tells who listens', () => {
  const emitter = new EventEmitter()
    .on('click', jest.fn())
    .on('click', jest.fn())
    .on('hover', jest.fn())
  expect([emitter.listenerCount('click'), emitter.eventNames()]).toEqual([2, ['click', 'hover']])
  expect([emitter.hasListeners('click'), emitter.hasListeners('scroll')]).toEqual([true, false])
})
