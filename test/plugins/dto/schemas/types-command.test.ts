import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY, installedProject, launch, myelin } from '../../../support/process.js'
import { writeFiles } from '../../../support/project.js'

const GENERATED = 'src/myelin.generated.ts'
const tsconfig = JSON.parse(readFileSync(join(REPOSITORY, 'app-template/tsconfig.json'), 'utf8'))
tsconfig.compilerOptions.noEmitOnError = true

const controller = (body) => `import { Controller } from 'myelin/mvc'
import { Get, Post, type Request } from 'myelin/routing'
import type { Dtos, Requests, UserCreateRequest } from '../myelin.generated.js'

export class UserController extends Controller {
  @Get('/users/:id', { name: 'user.show' })
  show() {}

  @Post('/users', { name: 'user_create', request: 'user_create' })
  create(request: Request<Requests['user_create']>) {
    const dto: UserCreateRequest = request.dto
    const role: 'admin' | "it's" = dto.role
    const parent: Dtos['address'] | undefined = dto.address?.parent?.parent
    const tags: string[] | undefined = dto['the-tags']
    const urls: string[] = [this.urlFor('user.show', { id: 1 }), this.userCreatePath(), dto.email]
    ${body}
  }
}`

const DEFINITIONS = {
  'config/Dtos/address.yaml':
    'dto:\n  city: { type: string }\n  parent: { type: dto, ref: address.yaml }',
  'config/requests/user_create.yaml': `request:
  properties:
    email: { type: email, required: true, description: 'Ends a comment: */' }
    role: { type: string, enum: [admin, "it's"], default: admin }
    age: { type: integer }
    scores: { type: array, required: true, nullable: true, items: { type: integer, nullable: true } }
    the-tags: { type: array, items: { type: string } }
    address: { type: dto, ref: ../Dtos/address.yaml }`,
}

const typeScriptProject = (body) =>
  installedProject(
    {
      ...DEFINITIONS,
      'tsconfig.json': JSON.stringify(tsconfig),
      'src/controllers/user.ts': controller(body),
    },
    ['typescript', '@types'],
  )

test('with no build yet, it writes types that refuse each mistake and nothing else', async () => {
  const mistakes = {
    'request.dto.emial': "Property 'emial' does not exist",
    'dto.age.toFixed()': 'possibly',
    'dto.scores.length': "'dto.scores' is possibly 'null'",
    'dto.scores?.map((score) => score + 1)': "'score' is possibly 'null'",
    "this.urlFor('user.shwo', { id: 1 })": 'user.shwo',
    "this.urlFor('user.show')": 'Expected 2 arguments',
    "request.urls.routePath('user.show', { page: 1 })": 'page',
    'this.userShowUrl()': 'Expected 1 arguments',
  }
  const root = typeScriptProject(Object.keys(mistakes).join('\n'))
  expect(await myelin(root, ['types'])).toMatchObject({ code: 0, stdout: `Wrote ${GENERATED}.\n` })
  const { stdout } = await launch(process.execPath, ['node_modules/typescript/bin/tsc'], {
    cwd: root,
  }).exited
  expect(stdout.match(/^\S.*/gm)).toEqual(
    Object.values(mistakes).map((text) => expect.stringContaining(text)),
  )
}, 180_000)

test('a route that is changed is seen with no build, and a syntax error is reported', async () => {
  const root = typeScriptProject('')
  await myelin(root, ['types'])
  writeFiles(root, {
    'src/controllers/user.ts': controller('').replace('/users/:id', '/users/:id/:tab'),
  })
  expect(await myelin(root, ['types', '--check'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/is stale/),
  })
  writeFiles(root, { 'src/controllers/broken.ts': 'export const = ' })
  expect((await myelin(root, ['types'])).stderr).toMatch(/E_IMPORT[^]*broken.ts:1/)
}, 180_000)

test('--check writes nothing, and takes Windows line ends', async () => {
  const root = installedProject(DEFINITIONS)
  expect((await myelin(root, ['types', '--check'])).stderr).toMatch(/E_TYPES_STALE .* is missing/)
  expect(existsSync(join(root, GENERATED))).toBe(false)
  await myelin(root, ['types'])
  writeFiles(root, {
    [GENERATED]: readFileSync(join(root, GENERATED), 'utf8').replaceAll('\n', '\r\n'),
  })
  expect((await myelin(root, ['types', '--check'])).code).toBe(0)
})

test('a file that somebody wrote is not replaced', async () => {
  const root = installedProject({ [GENERATED]: 'export const mine = 1' })
  expect(await myelin(root, ['types'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/E_FILE/),
  })
  expect(readFileSync(join(root, GENERATED), 'utf8')).toBe('export const mine = 1')
})
