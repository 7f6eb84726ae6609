import { setImmediate as tick } from 'node:timers/promises'
import { EventEmitter } from 'myelin'
import { failing } from './bare-app.js'

class Saved {}
let events, heard
const hear = (...args) => heard.push(args)
beforeEach(() => ([events, heard] = [new EventEmitter(), []]))

test('awaits listeners in order, passes the arguments and gives the count', async () => {
  events.on('saved', () => tick().then(() => hear('slow'))).on('saved', hear)
  expect([await events.emit('saved', 1, 2), await events.emit('error')]).toEqual([2, 0])
  expect(heard).toEqual([['slow'], [1, 2]])
})

test('an instance reaches the listeners of its own class only', async () => {
  const event = new Saved()
  events.on(Saved, hear).on('Saved', hear)
  expect([await events.emit(event), await events.emit(new (class extends Saved {})())]).toEqual([
    1, 0,
  ])
  expect(heard[0][0]).toBe(event)
})

test('once fires once, even when emits overlap', async () => {
  events.on('a', () => tick()).once('a', hear)
  expect(await Promise.all([events.emit('a'), events.emit('a')])).toEqual([2, 1])
  expect(heard).toHaveLength(1)
})

test('counts, lists and removes listeners', () => {
  events.on('a', hear).on('a', tick).once('__proto__', hear).on(Saved, hear)
  expect([events.listenerCount('a'), events.eventNames()]).toEqual([2, ['a', '__proto__', Saved]])
  expect(events.off('a', hear).listenerCount('a')).toBe(1)
  expect(events.off('__proto__', hear).hasListeners('__proto__')).toBe(false)
  expect(events.removeAll('a').eventNames()).toEqual([Saved])
  expect(events.hasListeners(Saved)).toBe(true)
  expect(events.removeAll().eventNames()).toEqual([])
})

test('an emit keeps the listeners that it began with', async () => {
  events.on('a', () => events.off('a', hear).on('a', failing('late'))).on('a', hear)
  expect([await events.emit('a'), heard.length]).toEqual([2, 1])
})

test('a failing listener neither stops the rest nor is swallowed', async () => {
  events.on('a', failing('one')).on('a', hear)
  await expect(events.emit('a')).rejects.toThrow(/^one$/)
  events.on('a', async () => failing('two')())
  await expect(events.emit('a')).rejects.toMatchObject({
    errors: [{ message: 'one' }, { message: 'two' }],
  })
  expect(heard).toHaveLength(2)
})
