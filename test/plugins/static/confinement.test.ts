import { execFileSync } from 'node:child_process'
import { rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { site } from './site.js'

const FILES = {
  'secret.txt': 'SECRET',
  'public-old/secret.txt': 'SECRET',
  'public-old/index.html': 'SECRET',
  'public/.env': 'SECRET',
  'public/.git/config': 'SECRET',
  'public/sub/.well-known/a.txt': 'SECRET',
  'public/.well-known/.env': 'SECRET',
  'public/.well-known/security.txt': 'contact',
  'public/sub/a.txt': 'a',
}

async function expectNotFound(app, paths) {
  for (const path of paths) expect([path, (await app.get(path)).status]).toEqual([path, 404])
}

test('no dotfile is served, except the folder .well-known at the top', async () => {
  const app = await site(FILES)
  expect((await app.get('/.well-known/security.txt')).body).toBe('contact')
  await expectNotFound(app, [
    '/.env',
    '/%2eenv',
    '/.git/config',
    '/sub/.well-known/a.txt',
    '/.well-known/.env',
  ])
})

test('no spelling of a path leaves the folder', async () => {
  const app = await site(FILES)
  await expectNotFound(app, [
    '/../secret.txt',
    '/%2e%2e/secret.txt',
    '/%252e%252e/secret.txt',
    '/sub/..%2f..%2fsecret.txt',
    '/sub%2f..%2f..%2fsecret.txt',
    '/sub%5c..%5c..%5csecret.txt',
    '/sub\\..\\..\\secret.txt',
    '/.well-known/../../secret.txt',
    '/../public-old/secret.txt',
    '/../public/sub/a.txt',
    '/sub%2fa.txt',
    '/sub/a.txt%00.png',
    `/${encodeURIComponent(join(app.root, 'secret.txt'))}`,
    `/${encodeURI(join(app.root, 'secret.txt'))}`,
    `/${'a'.repeat(5000)}`,
  ])
  expect((await app.get('/%c0%ae%c0%ae/secret.txt')).status).toBe(400)
})

test('no mix of such pieces gives a secret or a server error', async () => {
  const app = await site(FILES)
  const pieces = '/ / .. . %2e %2f \\ %5c %00 % # sub .well-known .env secret.txt public-old'.split(
    ' ',
  )
  const property = fc.asyncProperty(
    fc.array(fc.constantFrom(...pieces), { maxLength: 8 }),
    async (chosen) => {
      const { status, body } = await app.get(`/${chosen.join('')}`)
      expect([400, 404]).toContain(status)
      expect(body).not.toContain('SECRET')
    },
  )
  await fc.assert(property, { numRuns: 200 })
})

test('a link is followed only to what is public', async () => {
  const app = await site(FILES)
  const links = {
    'inside.css': 'sub/a.txt',
    'outside.txt': '../secret.txt',
    old: '../public-old',
    up: '..',
    'env.txt': '.env',
    'sub/index.html': '../../secret.txt',
    loop: 'loop',
    dangling: 'nowhere',
  }
  for (const [name, target] of Object.entries(links))
    symlinkSync(target, join(app.root, 'public', name))
  expect(await app.get('/inside.css')).toMatchObject({
    body: 'a',
    headers: { 'content-type': 'text/css; charset=utf-8' },
  })
  await expectNotFound(app, [
    '/outside.txt',
    '/old',
    '/old/',
    '/old/secret.txt',
    '/up/secret.txt',
    '/env.txt',
  ])
  await expectNotFound(app, ['/sub/', '/loop', '/dangling'])
})

test('the folder itself may be a link, which a deploy moves', async () => {
  const app = await site({ 'one/a.txt': 'one', 'two/a.txt': 'two' })
  for (const release of ['one', 'two']) {
    rmSync(join(app.root, 'public'), { force: true })
    symlinkSync(release, join(app.root, 'public'))
    expect((await app.get('/a.txt')).body).toBe(release)
  }
})

test('a named pipe, which would block for ever, is not opened', async () => {
  const app = await site(FILES)
  execFileSync('mkfifo', [join(app.root, 'public/pipe')])
  await expectNotFound(app, ['/pipe'])
})
