import { BINARY, installedProject, launch, myelin } from '../../support/process.js'

/** An application with the command `try`, and a plugin that reports its hooks. */
function withCommand(body, members = '', shutdown = '') {
  return installedProject({
    'config/config.yaml': 'plugins: { ./hooks.js: true }',
    'hooks.js': `export default { name: 'hooks', boot() { console.log('booted') }, start() { console.log('started') },
      shutdown() { console.log('shut down'); ${shutdown} } }`,
    'src/commands/try.js': `export class Try { name = 'try'; ${members}
      async run({ app, args, options, output }) { ${body} } }`,
  })
}

describe('running', () => {
  test('a command gets its arguments and options, after boot and before shutdown, with no start', async () => {
    const root = withCommand(
      `console.log('ran'); output.json({ args, options })`,
      `arguments = '<name> [files...]'; options = { '--dry-run': '', '--version <n>': '', '-t <text>': '' }`,
    )
    const { code, stdout, stderr } = await myelin(
      root,
      'try a --dry-run --version 3 -tcV b -- -c'.split(' '),
    )
    expect({ code, stderr }).toEqual({ code: 0, stderr: 'booted\nran\nshut down\n' })
    expect(JSON.parse(stdout)).toEqual({
      args: ['a', 'b', '-c'],
      options: { dryRun: true, version: '3', t: 'cV' },
    })
  })

  test.each([
    ['return 7', 7],
    ['return 256', 1],
    ['return NaN', 1],
    ['process.exitCode = 4', 4],
    ['setInterval(() => {}, 1000)', 0],
  ])('`%s` exits with %i', async (body, code) => {
    expect(await myelin(withCommand(body), ['try'])).toMatchObject({
      code,
      stderr: 'booted\nshut down\n',
    })
  })

  test('a failure shows its stack and cause, and a failing shutdown does not hide it', async () => {
    const root = withCommand(
      `throw new Error('outer', { cause: new Error('inner') })`,
      '',
      `throw new Error('stuck')`,
    )
    const { code, stderr } = await myelin(root, ['try'])
    expect(code).toBe(1)
    expect(stderr).toMatch(
      /Error: outer\n.*try\.js[^]*Caused by: Error: inner[^]*"hooks" failed in shutdown: stuck/,
    )
  })

  test('a command that can never finish is named, and the application shuts down', async () => {
    const { code, stderr } = await myelin(withCommand('await new Promise(() => {})'), ['try'])
    expect(code).toBe(1)
    expect(stderr).toMatch(/shut down\nE_COMMAND command "try" awaits/)
  })
})

describe('output', () => {
  const flood = `for (let n = 0; n < 20000; n++) output.line('x'.repeat(99))`

  test('all of a long output gets through a pipe', async () => {
    expect((await myelin(withCommand(flood), ['try'])).stdout.length).toBe(2_000_000)
  })

  test('a reader may leave early', async () => {
    const running = launch(process.execPath, [BINARY, 'try'], { cwd: withCommand(flood) })
    running.child.stdout.once('data', () => running.child.stdout.destroy())
    expect(await running.exited).toMatchObject({ code: 0, stderr: 'booted\nshut down\n' })
  })

  test('tables take short rows and control characters, and JSON takes bigints', async () => {
    const root = withCommand(
      `output.table(['A', 'B'], [['one\\ntwo', 0], ['x']]); output.json(1n); output.json()`,
    )
    expect((await myelin(root, ['try'])).stdout).toBe(
      'A        B\n-------  -\none two  0\nx\n"1"\nnull\n',
    )
  })

  const ask = `return (await output.confirm('Sure?')) ? 10 : 11`

  test('confirm() without a terminal points to --force', async () => {
    const { code, stderr } = await myelin(withCommand(ask), ['try'])
    expect(code).toBe(1)
    expect(stderr).toMatch(/E_CONFIRMATION Sure\?.*--force/)
  })

  // The terminal comes from util-linux's `script`.
  const onLinux = process.platform === 'linux' ? test : test.skip
  onLinux.each([
    ['Yes\r', 10],
    ['\r', 11],
    ['\x04', 11],
  ])('confirm() on a terminal reads %j', async (keys, code) => {
    const env = { NODE: process.execPath, BINARY }
    const running = launch('script', ['-qec', '"$NODE" "$BINARY" try', '/dev/null'], {
      cwd: withCommand(ask),
      env,
    })
    await running.printed(/Sure\? \[y\/N\]/)
    running.child.stdin.write(keys)
    expect((await running.exited).code).toBe(code)
  })
})

describe('contributing', () => {
  test('plugins bind commands, and src/commands exports classes and objects', async () => {
    const root = installedProject({
      'config/config.yaml': 'plugins: { ./plugin.js: true }',
      'plugin.js': `import { Command } from 'myelin/cli'
        import { Bound } from './src/commands/all.js'
        export default { name: 'p', register: ({ container }) => container.bind(Command).toConstantValue(new Bound(5)) }`,
      'src/commands/all.js': `export class Base { run() { return this.code } }
        export class Child extends Base { name = 'child'; code = 3 }
        export class Bound extends Base { name = 'bound'; constructor(code) { super(); this.code = code } }
        export const plain = { name: 'plain', run: () => 4 }, nothing = null`,
      'src/commands/index.js': `export * from './all.js'`,
    })
    const runs = await Promise.all(['child', 'plain', 'bound'].map((name) => myelin(root, [name])))
    expect(runs.map(({ code, stderr }) => stderr || code)).toEqual([3, 4, 5])
  })

  test.each([
    [
      `name = 'serve'`,
      /src.commands.try.js and a plugin \(ServeCommand\) both have a command "serve"/,
    ],
    [`name = 'build'`, /src.commands.try.js and Myelin both have a command "build"/],
    [`name = 'two words'`, /src.commands.try.js: command "two words" needs a one-word name/],
    [
      `options = { '-c, --count': '' }`,
      /command "try": "-c, --count" would be read as the config directory/,
    ],
    [`options = { json: '' }`, /command "try": .*json/],
  ])('`%s` is refused', async (members, message) => {
    const { code, stderr } = await myelin(withCommand('', members), ['plugins:list'])
    expect(code).toBe(1)
    expect(stderr).toMatch(new RegExp(`E_COMMAND ${message.source}`))
  })
})
