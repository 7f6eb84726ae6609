import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { installedProject, myelin } from '../../support/process.js'
import { writeFiles } from '../../support/project.js'

const command = (name, text) =>
  `export const it = { name: '${name}', run: ({ output }) => output.line('${text}') }`

const PACKAGE = {
  'package.json': '{ "type": "module", "main": "dist/index.js" }',
  'dist/index.js': `export default { name: 'notes', root: new URL('..', import.meta.url) }`,
  'dist/commands/count.js': command('notes:count', 'theirs'),
  'dist/commands/count.d.ts': '',
  'dist/commands/wipe.js': `import '../index.js'\n${command('notes:wipe', 'wiped')}`,
  'dist/migrations/20260101000000_create.js': '',
  'dist/models/note.js': '',
  'config/routes.yaml': '',
  'config/requests/note.yaml': 'request: {}',
  'resources/views/notes/index.hbs': 'list',
  'resources/views/partials/note.hbs': 'one',
  'public/notes/icon.png': Buffer.from([0x89, 0, 0xff]),
}

function withNotes(files = {}, config = '') {
  const root = installedProject({
    'config/config.yaml': `plugins: { notes: true }\n${config}`,
    ...files,
  })
  writeFiles(join(root, 'node_modules/notes'), PACKAGE)
  return root
}

const read = (root, file) => readFileSync(join(root, file), 'utf8')
const eject = (root, ...path) => myelin(root, ['plugins:eject', 'notes', ...path])

test('plugins:list shows the root', async () => {
  const root = withNotes()
  expect((await myelin(root, ['plugins:list'])).stdout).toMatch(/ notes .* node_modules\/notes$/m)
  const plugins = JSON.parse((await myelin(root, ['plugins:list', '-j'])).stdout)
  expect(plugins.filter((plugin) => plugin.root)).toMatchObject([
    { name: 'notes', root: join(root, 'node_modules/notes') },
  ])
})

test("a plugin's commands run, unless the application has a file of the same path", async () => {
  const root = withNotes({ 'src/commands/count.mjs': command('notes:count', 'ours') })
  expect((await myelin(root, ['notes:count'])).stdout).toBe('ours\n')
  expect((await myelin(root, ['notes:wipe'])).stdout).toBe('wiped\n')
})

describe('plugins:eject', () => {
  test('copies the views, and keeps those that exist', async () => {
    const root = withNotes({ 'pages/partials/note.hbs': 'mine' }, 'views: { path: pages }')
    expect((await eject(root)).stdout).toBe(
      'Created pages/notes/index.hbs\nKept pages/partials/note.hbs, which exists already\n',
    )
    expect(read(root, 'pages/notes/index.hbs')).toBe('list')
    expect(read(root, 'pages/partials/note.hbs')).toBe('mine')
  })

  test('of a whole root, copies what can be overridden and names the rest', async () => {
    const root = withNotes({ 'config/Requests/other.yaml': 'request: {}' })
    const { stdout } = await eject(root, '.')
    expect(stdout.match(/^\w+ [^\s:]+/gm)).toEqual([
      'Created config/Requests/note.yaml',
      'Skipped config/routes.yaml',
      'Created public/notes/icon.png',
      'Created resources/views/notes/index.hbs',
      'Created resources/views/partials/note.hbs',
      'Created src/commands/count.js',
      'Skipped src/commands/wipe.js',
      'Skipped src/index.js',
      'Skipped src/migrations/20260101000000_create.js',
      'Skipped src/models/note.js',
    ])
    expect(readFileSync(join(root, 'public/notes/icon.png'))).toEqual(
      PACKAGE['public/notes/icon.png'],
    )
  })

  test('an ejected module runs in a CommonJS application, and is not ejected twice', async () => {
    const root = withNotes({ 'package.json': '{}' })
    await eject(root, 'src/commands/count.ts')
    const file = 'src/commands/count.mjs'
    writeFiles(root, { [file]: read(root, file).replace('theirs', 'edited') })
    expect((await myelin(root, ['notes:count'])).stdout).toBe('edited\n')

    writeFiles(root, { 'package.json': '{ "type": "module" }' })
    expect((await eject(root, 'dist/commands/count.js')).stdout).toMatch(`Kept ${file}`)
  })

  test.each([
    ['notes config/routes.yaml', /routes are merged/],
    ['notes src/migrations', /a copy would run twice/],
    ['notes src/commands/wipe.js', /relative paths/],
    ['notes ../myelin', /lies outside the root/],
    ['notes resources/veiws', /It has files in config, .*resources\/views/],
    ['note', /no plugin "note" is on. Did you mean "notes"/],
    ['http', /"http" has no root/],
  ])('%s is refused', async (words, message) => {
    const root = withNotes()
    const { code, stderr } = await myelin(root, ['plugins:eject', ...words.split(' ')])
    expect(stderr).toMatch(new RegExp(`^E_EJECT .*${message.source}`))
    expect([code, existsSync(join(root, 'src'))]).toEqual([1, false])
  })
})
