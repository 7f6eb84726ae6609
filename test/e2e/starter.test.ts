import { join } from 'node:path'
import { REPOSITORY, serve } from '../support/process.js'

test('the built starter serves its pages', async () => {
  const { url } = await serve(join(REPOSITORY, 'app-template'))
  const page = async (path) => (await fetch(url + path, { headers: { Accept: 'text/html' } })).text()
  expect(await page('/')).toContain('<h1>Welcome</h1>')
  expect(await page('/about')).toContain('<h1>About</h1>')
  expect(await page('/absent')).toContain('Back to the start')
})

const message = { name: "José O'Brien", email: 'jose@example.com', message: 'Hello <b>there</b>' }

test('the starter thanks the sender of a valid form, and lists the faults of another', async () => {
  const { url } = await serve(join(REPOSITORY, 'app-template'))
  const send = (form) =>
    fetch(`${url}/contact`, { method: 'POST', headers: { Accept: 'text/html' }, body: new URLSearchParams(form) })
  expect(await (await fetch(`${url}/contact`)).text()).toContain('<form method="post" action="/contact">')

  const thanks = await (await send({ ...message, subscribe: 'on' })).text()
  expect(thanks).toContain('Thank you, José')
  expect(thanks).toContain('Hello &lt;b&gt;there')
  expect(thanks).toContain('news at jose@example.com')

  const refused = await send({ ...message, name: '', email: 'jose' })
  expect(refused.status).toBe(422)
  expect(await refused.text()).toMatch(/<li>name is required<.*<li>email must/s)
})

test('the starter validates JSON', async () => {
  const { url } = await serve(join(REPOSITORY, 'app-template'))
  const headers = { 'Content-Type': 'application/json' }
  const send = (data) => fetch(`${url}/api/messages`, { method: 'POST', headers, body: JSON.stringify(data) })

  const created = await send({ ...message, is_admin: true })
  expect([created.status, await created.json()]).toEqual([201, { ...message, subscribe: false }])

  const refused = await send({ ...message, message: 'Hi', subscribe: 'yes' })
  expect([refused.status, Object.keys((await refused.json()).errors)]).toEqual([422, ['message', 'subscribe']])
})
