import { browserTest, openPage } from '../support/browser.js'
import { deployStarter } from '../support/starter.js'

const PASSWORD = 'a long passphrase'
const TITLE = '<script>document.title = "hacked"</script>'

async function submit(page, fields, button) {
  for (const [name, value] of Object.entries(fields)) await page.fill(`[name=${name}]`, value)
  const [response] = await Promise.all([
    page.waitForNavigation(),
    page.getByRole('button', { name: button }).click(),
  ])
  return response
}

async function signUp(baseURL, name, options = {}) {
  const page = await openPage({ baseURL, ...options })
  await page.goto('/signup')
  await submit(page, { name, email: `${name}@example.com`, password: PASSWORD }, 'Create account')
  return page
}

const text = (page, selector) => page.locator(selector).allInnerTexts()

browserTest('a writer signs up, logs in, writes, edits, deletes and logs out', async () => {
  const { url } = await (await deployStarter())()
  const page = await signUp(url, 'Writer')
  const complaints = []
  page.on('console', (message) => complaints.push(message.text()))
  expect(await text(page, '.notice')).toEqual(['Welcome, Writer.'])
  await submit(page, {}, 'Log out')

  await page.goto('/posts/new')
  await submit(page, { email: 'writer@example.com', password: 'not the password' }, 'Log in')
  expect(await text(page, '.error')).toEqual(['Email or password is wrong.'])
  expect([await page.inputValue('#email'), await page.inputValue('#password')]).toEqual([
    'writer@example.com',
    '',
  ])
  await submit(page, { password: PASSWORD }, 'Log in')
  expect(page.url()).toBe(`${url}/posts/new`)

  await submit(page, { body: 'Short', tags: 'News, <b>' }, 'Publish')
  expect(await text(page, '.error')).toEqual([
    'Title is required.',
    'Text must have at least 10 characters.',
  ])
  expect([await page.inputValue('#body'), await page.inputValue('#tags')]).toEqual([
    'Short',
    'News, <b>',
  ])
  await submit(page, { title: TITLE, body: 'Long enough now.' }, 'Publish')
  expect(await text(page, 'h1')).toEqual([TITLE])
  expect(await page.title()).toBe(`${TITLE} · Notebook`)
  expect((await text(page, '.tag')).sort()).toEqual(['<b>', 'news'])
  expect(await page.locator('script').count()).toBe(0)

  await page.getByRole('link', { name: 'Edit' }).click()
  expect(await page.inputValue('#title')).toBe(TITLE)
  await submit(page, { title: 'A better title', tags: 'news' }, 'Save')
  expect(await text(page, 'h1, .tag')).toEqual(['A better title', 'news'])

  await submit(page, {}, 'Delete')
  expect(await text(page, '.notice')).toEqual(['The post is deleted.'])
  expect(await text(page, 'h2')).not.toContain('A better title')
  await submit(page, {}, 'Log out')
  await page.goto('/posts/new')
  expect(page.url()).toBe(`${url}/login`)
  expect(complaints).toEqual([])
})

browserTest('a form without its token is refused, and so is another user', async () => {
  const { url } = await (await deployStarter())()
  const author = await signUp(url, 'Author')
  const post = { title: 'Mine', body: 'Nobody else may change this.' }
  await author.goto('/posts/new')
  await author.$eval('main [name=_csrf]', (field) => field.remove())
  expect((await submit(author, post, 'Publish')).status()).toBe(403)
  await author.goto('/posts/new')
  await submit(author, post, 'Publish')
  const address = author.url()
  expect(address).toBe(`${url}/posts/7`)

  const other = await signUp(url, 'Other')
  await other.goto(address)
  expect(await other.locator('.actions').count()).toBe(0)
  expect((await other.goto(`${address}/edit`)).status()).toBe(403)
  const _csrf = await other.inputValue('[name=_csrf]')
  for (const _method of ['PUT', 'DELETE']) {
    const response = await other.request.post(address, {
      form: { ...post, title: 'Theirs', _csrf, _method },
    })
    expect([response.status(), (await response.json()).detail]).toEqual([
      403,
      'Only its author can change a post.',
    ])
  }
  await author.reload()
  expect(await text(author, 'h1')).toEqual(['Mine'])
})

browserTest('every page fits a phone', async () => {
  const { url } = await (await deployStarter())()
  const page = await signUp(url, 'Reader', { viewport: { width: 320, height: 640 } })
  for (const path of ['/', '/?page=2', '/posts/1', '/posts/new', '/about', '/openapi', '/absent']) {
    await page.goto(path)
    expect([path, await page.$eval('html', (html) => html.scrollWidth)]).toEqual([path, 320])
  }
})
