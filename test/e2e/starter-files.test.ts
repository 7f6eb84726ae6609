import { randomBytes } from 'node:crypto'
import { cpSync, readFileSync, readdirSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { installedProject, myelin, serve } from '../support/process.js'
import { STARTER, Visitor } from '../support/starter.js'

const PARTS = ['config', 'dist', 'public', 'resources', 'src', 'package.json', 'tsconfig.json']
const windows = (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`

/** The built starter in an awkward folder, with its YAML, views and .env passed through `save`. */
function savedStarter(save) {
  const root = join(installedProject(), 'Mes projets é #1 100% a%20b')
  for (const part of PARTS) cpSync(join(STARTER, part), join(root, part), { recursive: true })
  writeFileSync(join(root, '.env'), `# Clé\nSESSION_SECRET=${randomBytes(32).toString('hex')}\n`)
  const names = readdirSync(root, { recursive: true }).filter((name) =>
    /\.(yaml|hbs|md|env)$/.test(name),
  )
  for (const path of names.map((name) => join(root, name))) {
    writeFileSync(path, save(readFileSync(path, 'utf8').replaceAll('.yaml', '.yml')))
    renameSync(path, path.replace(/\.yaml$/, '.yml'))
  }
  return root
}

test.each([
  ['UTF-8 with a mark, CRLF and trailing spaces', (text) => windows(text.replaceAll('\n', ' \n'))],
  ['UTF-16', (text) => Buffer.from(windows(text), 'utf16le')],
])(
  'the starter runs from a folder with spaces, accents, # and a percent sign, saved as %s',
  async (_, save) => {
    const root = savedStarter(save)
    expect(await myelin(root, ['db:migrate', '--seed'])).toMatchObject({ code: 0 })
    const running = await serve(root, { HEALTH_PORT: '0' })
    const { url } = running
    const visitor = new Visitor()

    for (const path of ['/', '/about', '/posts/1', '/style.css', '/api/posts/1', '/openapi']) {
      const { status, text } = await visitor.fetch(url + path)
      expect({ path, status, text }).toEqual({
        path,
        status: 200,
        text: expect.not.stringMatching(/[\r\0\uFEFF]/),
      })
    }
    expect((await visitor.fetch(`${url}/?page=0`)).status).toBe(422)
    const account = { name: 'Zoë', email: 'zoe@example.com', password: 'a long passphrase' }
    await visitor.submit(`${url}/signup`, `${url}/signup`, account)
    expect((await visitor.fetch(url)).text).toContain('Welcome, Zoë.')
    await running.printed(/your account is ready/)
  },
)

test('a view in a legacy code page is named in the log, with its line', async () => {
  const root = savedStarter((text) => text)
  writeFileSync(join(root, 'resources/views/page/about.md'), '# About\nCafé\n', 'latin1')
  const running = await serve(root, { HEALTH_PORT: '0' })
  expect((await fetch(`${running.url}/about`)).status).toBe(500)
  await running.printed(/E_ENCODING resources\/views\/page\/about.md:2: /)
})
