import { hashPassword } from 'myelin/auth'
import { HttpServer } from 'myelin/http'
import { eventually } from '../../support/process.js'
import { get, rawClient } from '../http/served.js'
import { site } from './site.js'

async function hashing(max_waiting) {
  const outcomes = []
  const hash = () =>
    hashPassword('secret').then(
      () => void outcomes.push('hashed'),
      (error) => outcomes.push(error.code) && Promise.reject(error),
    )
  const { app } = await site({
    config: { auth: { max_waiting } },
    routes: (router) => router.get('/hash', hash),
  })
  const count = (outcome) => outcomes.filter((each) => each === outcome).length
  return { app, url: app.container.get(HttpServer).url, outcomes, count }
}

test('past auth.max_waiting a request gets 503, and work outside a request does not', async () => {
  const { app, url, outcomes, count } = await hashing(1)
  const outside = Promise.all([1, 2, 3].map(() => hashPassword('secret')))
  const client = await rawClient(url, get('/hash').repeat(3))
  await client.receives(/^HTTP\/1.1 204.*HTTP\/1.1 503.*Retry-After: 1/s)
  await outside
  expect([outcomes.length, count('E_OVERLOADED')]).toEqual([3, 2])
  expect(app.logs[0].err.message).toContain('password hashing (auth.max_waiting)')
})

test('the hashes of clients that have left are skipped', async () => {
  const { url, outcomes, count } = await hashing(64)
  const { socket } = await rawClient(url, get('/hash').repeat(60))
  await eventually(() => outcomes.length)
  socket.destroy()
  await eventually(() => outcomes.length === 60)
  expect(count('E_CLIENT_LEFT')).toBeGreaterThan(30)
})
