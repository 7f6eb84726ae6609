import { join } from 'node:path'
import { REPOSITORY, serve } from '../support/process.js'

test('the built starter serves its pages', async () => {
  const { url } = await serve(join(REPOSITORY, 'app-template'))
  const page = async (path) => (await fetch(url + path, { headers: { Accept: 'text/html' } })).text()
  expect(await page('/')).toContain('<h1>Welcome</h1>')
  expect(await page('/about')).toContain('<h1>About</h1>')
  expect(await page('/absent')).toContain('Back to the start')
})
