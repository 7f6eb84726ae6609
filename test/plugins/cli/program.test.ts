import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY, installedProject, myelin } from '../../support/process.js'

const { version } = JSON.parse(readFileSync(join(REPOSITORY, 'package.json'), 'utf8'))
const outside = () => join(installedProject({ 'empty/.keep': '' }), 'empty')

test.each([[[]], [['--help']], [['help']]])(
  '%j lists the commands, or says where they come from',
  async (args) => {
    const inside = await myelin(installedProject(), args)
    expect(inside).toMatchObject({ code: 0, stderr: '' })
    expect(inside.stdout).toMatch(/config:show[^]*mvc:routes:list[^]*plugins:list[^]*serve/)
    expect(await myelin(outside(), args)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('pass --config'),
    })
  },
)

test("a command's help has its own flags and --config", async () => {
  const { code, stdout } = await myelin(installedProject(), ['plugins:list', '--help'])
  expect(code).toBe(0)
  expect(stdout).toMatch(/--json[^]*-c, --config/)
})

test('the tools have their help in an application that cannot boot', async () => {
  const root = installedProject({ 'config/config.yaml': 'a: [' })
  for (const args of [
    ['new', '--help'],
    ['dev', '-h'],
    ['help', 'build'],
    ['make:model', '--help'],
  ]) {
    expect(await myelin(root, args)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Usage: myelin \w/),
    })
  }
  const { code, stdout, stderr } = await myelin(root, ['--help'])
  expect(code).toBe(1)
  expect(stdout + stderr).toMatch(/new[^]*dev[^]*build[^]*make:plugin[^]*E_YAML/)
})

test('--version needs no working application', async () => {
  const root = installedProject({ 'config/config.yaml': 'a: [' })
  expect(await myelin(root, ['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` })
})

test.each([
  [['-c', '../other', 'config:show', 'shop']],
  [['config:show', '--config', '../other', 'shop']],
  [['config:show', 'shop', '--config=../other']],
  [['config:show', 'shop', '-c../other']],
])('%j finds the config directory', async (args) => {
  const root = installedProject({ 'other/config.yaml': 'shop: { name: Corner }' })
  expect(await myelin(join(root, 'config'), args)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Corner'),
  })
})

test.each([
  [['serv'], /unknown command 'serv'[^]*Did you mean serve/],
  [['plugins:list', '--jsno'], /unknown option '--jsno'/],
  [['plugins:list', 'extra'], /too many arguments/],
  [['new'], /missing required argument/],
  [['plugins:list', '--config'], /argument missing/],
])('%j is a usage error', async (args, message) => {
  expect(await myelin(installedProject(), args)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  })
})

test('a missing config directory is named', async () => {
  const { code, stderr } = await myelin(outside(), ['serve'])
  expect(code).toBe(1)
  expect(stderr).toMatch(/^E_CONFIG .*empty.config/)
})

test.each([
  ['server:\n  port: soon', /^E_CONFIG config.config.yaml:2.*port/],
  ['plugins:\n  cli: false', /^E_COMMAND config.config.yaml:2.*cli plugin is off/],
])('%j fails with its place and no stack', async (yaml, message) => {
  const { code, stdout, stderr } = await myelin(installedProject({ 'config/config.yaml': yaml }), [
    'plugins:list',
    '-j',
  ])
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' })
  expect(stderr).toMatch(message)
  expect(stderr).not.toMatch(/^\s+at /m)
})
