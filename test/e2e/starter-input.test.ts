import { afterThisTest } from '../support/clean-up.js'
import { createDatabase } from '../support/databases.js'
import { Visitor, deployStarter } from '../support/starter.js'

const account = { name: 'Writer', email: 'writer@example.com', password: 'a long passphrase' }
const post = { title: 'A title', body: 'A body that is long enough.', tags: 'news' }

const REFUSED = [
  ['title', 'a\0b'],
  ['title', 'half \ud83d'],
  ['title', ' \t\u00A0'],
  ['title', 'a'.repeat(121)],
  ['body', 'padded by an export\0\0'],
  ['tags', 'a\0'],
]
const STORED = [
  ['title', '🙂'.repeat(120)],
  ['title', '{{title}} $1 ? :name %_ \\'],
  ['body', '🙂'.repeat(20_000)],
]
const PATHS = {
  '/?page=9007199254740991': 200,
  '/api/posts?page=2147483648': 200,
  '/api/posts?page=99999999999999999999': 422,
  '/?page=0': 422,
  '/?tag=%00': 422,
  '/api/posts?tag=%ED%A0%BD': 400,
  '/posts/2147483648': 404,
  '/api/posts/99999999999999999999': 404,
  '/posts/%00': 404,
  '/posts/1.5': 404,
}

describe.each([
  ['sqlite', true],
  ['postgres', process.env.TEST_POSTGRES_URL],
  ['mysql', process.env.TEST_MYSQL_URL],
])('on %s', (name, server) => {
  const testWithServer = server ? test : test.skip

  testWithServer('odd input is stored whole, or refused by its field', async () => {
    const { url: DATABASE_URL, drop } = await createDatabase(name)
    afterThisTest(drop)
    const { url } = await (await deployStarter({ DATABASE_URL }))()
    const visitor = new Visitor()
    async function pageAfter(page, action, fields) {
      const { headers } = await visitor.submit(url + page, url + action, fields)
      return (await visitor.fetch(new URL(headers.get('Location'), url))).text
    }
    async function send(path, data, token) {
      const headers = { 'Content-Type': 'application/json', Authorization: `Bearer ${token}` }
      const response = await fetch(url + path, {
        method: 'POST',
        headers,
        body: JSON.stringify(data),
      })
      return { ...(await response.json()), status: response.status }
    }

    const email = `${'a'.repeat(288)}@example.com`
    expect(await pageAfter('/signup', '/signup', { ...account, email })).toContain('Email must be')
    expect(await pageAfter('/signup', '/signup', { ...account, name: ' ' })).toContain(
      'Name is blank',
    )
    expect(await pageAfter('/signup', '/signup', account)).toContain('Welcome')
    expect(await pageAfter('/posts/new', '/posts', { ...post, title: 'a\0' })).toContain(
      'Title has a character',
    )

    const { token } = await send('/api/token', account)
    for (const [field, text] of REFUSED) {
      const { status, errors } = await send('/api/posts', { ...post, [field]: text }, token)
      expect({ text, status, errors }).toEqual({
        text,
        status: 422,
        errors: { [field]: [expect.any(String)] },
      })
    }
    for (const [field, text] of STORED) {
      const { id } = await send('/api/posts', { ...post, [field]: text }, token)
      expect(await (await fetch(`${url}/api/posts/${id}`)).json()).toMatchObject({ [field]: text })
    }
    const statuses = {}
    for (const path of Object.keys(PATHS)) statuses[path] = (await visitor.fetch(url + path)).status
    expect(statuses).toEqual(PATHS)
  })
})
