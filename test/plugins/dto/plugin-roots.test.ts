import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { DtoCatalog } from 'myelin/dto'
import { installedProject, myelin } from '../../support/process.js'
import { project, testApp } from '../../support/project.js'

const dtoWith = (name) => `dto:\n  ${name}: { type: string, required: true }`
const fieldsOf = (field) => [...field.properties.keys()]
const COMMENTS = {
  'config/Dtos/author.yaml': dtoWith('name'),
  'config/Dtos/comment.yaml': 'dto:\n  author: { type: dto, ref: author.yaml }',
  'config/requests/comment_create.yaml': 'request: { dto: author }',
  'config/requests/reply.yaml': 'properties:\n  by: { type: dto, ref: ../Dtos/author.yaml }',
}

async function withComments(files = {}, options = {}, pluginFiles = COMMENTS) {
  const root = project(pluginFiles)
  const app = await testApp(files, { plugins: [{ name: 'comments', root }], ...options })
  return { app, root, catalog: app.container.get(DtoCatalog) }
}

test("a plugin's request file validates a route", async () => {
  const routes = (router) => router.post('/', ({ dto }) => dto, { request: 'comment_create' })
  const { app } = await withComments({}, { routes })
  await app.client.post('/').send({ name: 'Ada', other: 1 }).expect(200, { name: 'Ada' })
  const { body } = await app.client.post('/').send({}).expect(422)
  expect(body.errors).toEqual({ name: ['is required'] })
})

test("a plugin's DTOs are found in config, src and dist", async () => {
  const files = {
    'config/dtos/a.yaml': dtoWith('a'),
    'src/Dtos/b.yaml': dtoWith('b'),
    'dist/Dtos/c.yaml': dtoWith('c'),
  }
  const { catalog } = await withComments({ 'dist/Dtos/d.yaml': dtoWith('d') }, {}, files)
  expect([...catalog.dtos().keys()]).toEqual(['a', 'b', 'c'])
})

test('an override, in any folder and letter case, is used by name and through ref', async () => {
  const { catalog } = await withComments(
    { 'shapes/Author.yml': dtoWith('nick'), 'inputs/extra.yaml': 'request: { dto: comment }' },
    { config: { dto: { paths: ['shapes'], requests_path: 'inputs' } } },
  )
  const requests = catalog.requests()
  expect(fieldsOf(catalog.factory('author').field)).toEqual(['nick'])
  expect(fieldsOf(requests.get('comment_create').field)).toEqual(['nick'])
  expect(fieldsOf(requests.get('reply').field.properties.get('by'))).toEqual(['nick'])
  expect(fieldsOf(requests.get('extra').field.properties.get('author'))).toEqual(['nick'])
})

test("an override still reaches the plugin's other files through ref", async () => {
  const { catalog } = await withComments({
    'config/requests/reply.yaml': 'properties:\n  from: { type: dto, ref: ../Dtos/author.yaml }',
  })
  expect(fieldsOf(catalog.requests().get('reply').field.properties.get('from'))).toEqual(['name'])
})

test("a ref between the application's own files means that very file", async () => {
  const { catalog } = await withComments({
    'config/Dtos/author.yaml': dtoWith('first'),
    'src/Dtos/author.yaml': dtoWith('second'),
    'src/Dtos/post.yaml': 'dto:\n  by: { type: dto, ref: author.yaml }',
  })
  expect(fieldsOf(catalog.factory('post').field.properties.get('by'))).toEqual(['second'])
})

test('an error names the file that was read, or the folders that were searched', async () => {
  const broken = { 'config/Dtos/bad.yaml': 'dto:\n  a: { type: nope }' }
  const { root, catalog } = await withComments({}, {}, broken)
  expect(() => catalog.factory('bad')).toThrow(`${join(root, 'config/Dtos/bad.yaml')}:2`)
  expect(() => catalog.factory('missing')).toThrow(
    `Also searched: ${join(root, 'config/Dtos')}, ${join(root, 'src/Dtos')}.`,
  )
})

test("myelin types covers a plugin's files, with the application's overrides", async () => {
  const root = installedProject({
    'config/config.yaml': 'plugins:\n  ./comments/index.js: true',
    'config/Dtos/author.yaml': dtoWith('nick'),
    'comments/index.js': "export default { name: 'comments', root: new URL('.', import.meta.url) }",
    ...Object.fromEntries(
      Object.entries(COMMENTS).map(([name, text]) => [`comments/${name}`, text]),
    ),
  })
  expect(await myelin(root, ['types'])).toMatchObject({ code: 0, stderr: '' })
  const types = readFileSync(join(root, 'src/myelin.generated.ts'), 'utf8')
  expect(types).toContain('export interface AuthorDto {\n  nick: string\n}')
  expect(types).toContain('export interface CommentDto {\n  author?: AuthorDto\n}')
  expect(types).toContain('export interface ReplyRequest {\n  by?: AuthorDto\n}')
  expect(types).toContain('comment_create: CommentCreateRequest')
})
