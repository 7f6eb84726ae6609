import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY, installedProject, launch, myelin, serve } from '../support/process.js'

function typeScriptProject(options = {}) {
  const compilerOptions = {
    ...{
      target: 'es2023',
      module: 'nodenext',
      strict: true,
      skipLibCheck: true,
      rootDir: 'src',
      outDir: 'build',
    },
    ...{ experimentalDecorators: true, emitDecoratorMetadata: true, ...options },
  }
  return installedProject({
    'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
    'config/config.yaml': 'plugins: { ./src/plugins/ping.ts: true }',
    'config/routes.yaml': 'routes: [{ route: /yaml/:name, controller: HelloController@greet }]',
    'src/greeter.ts': `export class Greeter { greet(name: string) { return 'Hello, ' + name } }`,
    'src/plugins/ping.ts': `import { definePlugin } from 'myelin'
      import { Router } from 'myelin/routing'
      export default definePlugin({ name: 'ping', requires: ['routing'],
        boot: ({ container }) => container.get(Router).get('/ping', () => 'pong') })`,
    'src/controllers/hello.ts': `import { Get, type Request } from 'myelin/routing'
      import { injectable } from 'myelin'
      import { Greeter } from '../greeter.js'
      @injectable() export class HelloController {
        constructor(private readonly greeter: Greeter) {}
        @Get('/hello/:name') greet(request: Request) { return this.greeter.greet(request.params.name) }
      }`,
    'src/commands/greet.ts': `import { injectable } from 'myelin'
      import type { Command, CommandContext } from 'myelin/cli'
      import { Greeter } from '../greeter.js'
      @injectable() export class GreetCommand implements Command {
        name = 'greet'; description = 'Greet'; arguments = '<name>'
        constructor(private readonly greeter: Greeter) {}
        run({ args, output }: CommandContext) { output.line(this.greeter.greet(args[0])) }
      }`,
  })
}

async function compile(root, ...flags) {
  const tsc = join(REPOSITORY, 'node_modules/typescript/bin/tsc')
  expect(await launch(process.execPath, [tsc, ...flags], { cwd: root }).exited).toMatchObject({
    code: 0,
    stdout: '',
  })
}

const texts = ({ url }, ...paths) =>
  Promise.all(paths.map(async (path) => (await fetch(url + path)).text()))

test('a TypeScript application is served from its compiled twins, with or without its source', async () => {
  const root = typeScriptProject()
  expect(await myelin(root, ['serve'], { PORT: '0' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('E_NOT_BUILT src/plugins/ping.ts'),
  })
  await compile(root)
  const expectItWorks = async () => {
    expect(await texts(await serve(root), '/hello/A', '/yaml/B', '/ping')).toEqual([
      'Hello, A',
      'Hello, B',
      'pong',
    ])
    expect(await myelin(root, ['greet', 'C'])).toMatchObject({ code: 0, stdout: 'Hello, C\n' })
  }
  await expectItWorks()
  rmSync(join(root, 'src'), { recursive: true })
  await expectItWorks()
}, 180_000)

test('injection compiled without decorator metadata fails the boot, naming the class and the fix', async () => {
  const root = typeScriptProject({ emitDecoratorMetadata: false })
  await compile(root, '--noCheck')
  const { code, stderr } = await myelin(root, ['serve'], { PORT: '0' })
  expect(code).toBe(1)
  expect(stderr).toMatch(/E_INJECTION .*HelloController.*emitDecoratorMetadata/)
})

test.each([
  ['module', 'export class HomeController { show({ params }) { return { id: params.id } } }'],
  [
    'commonjs',
    'exports.HomeController = class HomeController { show({ params }) { return { id: params.id } } }',
  ],
])('a plain JavaScript application of type %s needs no build', async (type, controller) => {
  const root = installedProject({
    'package.json': JSON.stringify({ type }),
    'config/routes.yaml': 'routes: [{ route: /items/:id, controller: HomeController@show }]',
    'src/controllers/home.js': controller,
  })
  expect(await texts(await serve(root), '/items/7')).toEqual(['{"id":"7"}'])
})
