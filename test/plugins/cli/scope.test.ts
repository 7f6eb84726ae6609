import { myelin, serve } from '../../support/process.js'
import { typeScriptProject } from './typescript-project.js'

const APPLICATION = {
  'config/config.yaml': 'plugins: { ./src/plugin.ts: true }',
  'src/tally.ts': `import { Scope, scoped } from 'myelin'
    @scoped() export class Tally {
      notes: string[] = []
      constructor(scope: Scope) { scope.defer(() => console.log('ended', this.notes.join())) }
    }`,
  'src/plugin.ts': `import { Scope, definePlugin, injectable } from 'myelin'
    import { Command, CommandWrapper } from 'myelin/cli'
    import { Tally } from './tally.js'
    @injectable() class Bound {
      name = 'bound'
      description = ''
      constructor(private tally: Tally) {}
      run() { this.tally.notes.push('bound'); throw 'failed' }
    }
    export default definePlugin({
      name: 'tally',
      register({ container }) {
        container.bind(Command).to(Bound)
        container.bind(CommandWrapper).toConstantValue((run) => {
          if (Scope.current) container.get(Tally).notes.push(Scope.current.kind)
          return run()
        })
      },
      start: () => console.log('started in', Scope.current?.kind),
      shutdown: () => console.log('shut down'),
    })`,
  'src/commands/own.ts': `import { injectable } from 'myelin'
    import { Tally } from '../tally.js'
    @injectable() export class Own {
      name = 'own'
      constructor(private tally: Tally) {}
      run() { this.tally.notes.push('own') }
    }`,
}

test.each([
  ['own', 0, ''],
  ['bound', 1, 'failed\n'],
])(
  '%s shares a scope with its wrappers, which ends before the shutdown',
  async (name, code, end) => {
    expect(await myelin(typeScriptProject(APPLICATION), [name])).toMatchObject({
      code,
      stderr: `ended command,${name}\nshut down\n${end}`,
    })
  },
)

test('serve runs in no scope, although other commands need one', async () => {
  const { stdout } = await serve(typeScriptProject(APPLICATION), { SYSTEM_LOAD: 'source' })
  expect(stdout).toMatch('started in undefined')
})

test('a command that needs a request is named, with its file', async () => {
  const files = {
    'src/commands/greet.ts': `import { injectable } from 'myelin'
      import { Request } from 'myelin/routing'
      @injectable() export class Greet {
        name = 'greet'
        constructor(private request: Request) {}
        run() {}
      }`,
  }
  const { stderr } = await myelin(typeScriptProject(files), ['greet'])
  expect(stderr).toMatch(/src\/commands\/greet\.ts: Greet, .* needs a request/)
})
