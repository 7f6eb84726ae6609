import { MemorySingleton, SessionSingleton } from 'myelin/patterns'
import { sessionOver } from './stores.js'

class Configuration extends MemorySingleton {
  settings = new Map()
}

class Cart extends SessionSingleton {
  items = []
}

test('a memory singleton is the same object everywhere, with no call of serialize()', () => {
  Configuration.getInstance().settings.set('app.name', 'My Application')
  expect(Configuration.getInstance()).toBe(Configuration.getInstance())
  expect(Configuration.getInstance().settings.get('app.name')).toBe('My Application')
  Configuration.getInstance().invalidate()
  expect(Configuration.getInstance().settings.size).toBe(0)
})

test('a session singleton is one object within a request', () => {
  const session = sessionOver()
  const cart = Cart.getInstance(session)
  expect(Cart.getInstance(session)).toBe(cart)
  cart.items.push('tea')
  cart.serialize()
  expect(Cart.getInstance(session)).toBe(cart)
})

test('what is not serialized reaches neither another visitor nor the next request', () => {
  const data = new Map()
  Cart.getInstance(sessionOver(data)).items.push('tea')
  expect(Cart.getInstance(sessionOver()).items).toEqual([])
  expect(Cart.getInstance(sessionOver(data)).items).toEqual([])
})

test('a session that was emptied, as by a logout, gives a new instance', () => {
  const data = new Map()
  const session = sessionOver(data)
  Object.assign(Cart.getInstance(session), { items: ['tea'] }).serialize()
  data.clear()
  expect(Cart.getInstance(session).items).toEqual([])
})

test('a session that keeps objects as they are shares none with the instance', () => {
  const data = new Map()
  const session = () => ({
    get: (key) => data.get(key),
    set: (key, value) => data.set(key, value),
    forget() {},
  })
  const cart = Cart.getInstance(session())
  cart.serialize()
  cart.items.push('tea')
  Cart.getInstance(session()).items.push('milk')
  expect(data.get('singleton:Cart').state).toEqual({ items: [] })
})

test('there is no session singleton without a session', () => {
  expect(() => Cart.getInstance()).toThrow("E_SINGLETON Cart needs the visitor's session")
})
