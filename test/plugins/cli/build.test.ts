import { readFileSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { installedProject, myelin } from '../../support/process.js'
import { writeFiles } from '../../support/project.js'
import { tsconfig, typeScriptProject } from './typescript-project.js'

const QUICK = { types: [], lib: ['es5'] }
const list = (root, folder) => readdirSync(join(root, folder), { recursive: true }).sort()

test('it compiles an application that cannot boot, and removes the output of deleted files alone', async () => {
  const root = typeScriptProject(
    {
      'config/config.yaml': 'a: [',
      '.env': 'no',
      'src/a.ts': 'export const a = 1',
      'src/b.ts': 'export {}',
    },
    { ...QUICK, sourceMap: true, declaration: true },
  )
  expect(await myelin(root, ['build'])).toMatchObject({
    code: 0,
    stdout: 'Built into dist/\n',
    stderr: '',
  })
  expect(list(root, 'dist')).toContain('b.js')
  rmSync(join(root, 'src/b.ts'))
  writeFiles(root, { 'dist/notes.txt': 'mine' })
  await myelin(join(root, 'src'), ['build', '--config', '../config'])
  expect(list(root, 'dist')).toEqual(['a.d.ts', 'a.js', 'a.js.map', 'notes.txt'])
})

test('a type error is shown, fails the command, and keeps the last build', async () => {
  const root = typeScriptProject(
    { 'src/a.ts': "export const a: number = 'x'", 'dist/a.js': 'good' },
    QUICK,
  )
  const { code, stdout, stderr } = await myelin(root, ['build'])
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' })
  expect(stderr).toMatch(/src.a\.ts\(1,14\): error TS2322[^]*E_BUILD/)
  expect(readFileSync(join(root, 'dist/a.js'), 'utf8')).toBe('good')
})

test('an incremental project gets back an output that was removed', async () => {
  const root = typeScriptProject(
    { 'src/a.ts': 'export {}' },
    { ...QUICK, incremental: true, tsBuildInfoFile: 'info' },
  )
  await myelin(root, ['build'])
  rmSync(join(root, 'dist'), { recursive: true })
  await myelin(root, ['build'])
  expect(list(root, 'dist')).toEqual(['a.js'])
})

test('nothing is removed from an outDir that also holds the application', async () => {
  const root = typeScriptProject({ 'src/a.ts': 'export {}', 'script.js': '' })
  writeFiles(root, {
    'tsconfig.json': JSON.stringify({
      ...JSON.parse(tsconfig({ ...QUICK, outDir: '.' })),
      exclude: [],
    }),
  })
  expect((await myelin(root, ['build'])).code).toBe(0)
  expect(readdirSync(root)).toEqual(expect.arrayContaining(['a.js', 'script.js']))
})

test('JavaScript needs no build, but another folder is not taken for it', async () => {
  const root = installedProject()
  expect(await myelin(root, ['build'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('needs no build'),
  })
  expect(await myelin(join(root, 'config'), ['build'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^E_CONFIG/),
  })
})

test('a tsconfig.json in UTF-16 is refused, not taken for an empty one', async () => {
  const root = typeScriptProject({ 'tsconfig.json': Buffer.from(`\uFEFF${tsconfig()}`, 'utf16le') })
  expect((await myelin(root, ['build'])).stderr).toMatch(
    /^E_FILE .*tsconfig\.json: .*Save it as UTF-8/,
  )
})

test('a missing compiler gives the line that installs it', async () => {
  const { code, stderr } = await myelin(installedProject({ 'tsconfig.json': tsconfig() }), [
    'build',
  ])
  expect(code).toBe(1)
  expect(stderr).toMatch(/^E_MISSING_PACKAGE .*npm install --save-dev typescript/)
})
