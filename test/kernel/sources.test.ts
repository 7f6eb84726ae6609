import { applicationRoot } from '../../kernel/sources/root.js'
import { project } from '../support/project.js'

const sourcesIn = (folder, mode) => applicationRoot(folder, folder, mode).sources
const says = (word) => `export default '${word}'`
const tsconfig = {
  'tsconfig.json': '{ "compilerOptions": { "rootDir": "src", "outDir": "out" } } // note',
}
const built = { ...tsconfig, 'src/a.ts': says('source'), 'out/a.js': says('build') }
const scan = async (files, mode) =>
  (await sourcesIn(project(files), mode).scan('src')).map(({ file }) => file)

test.each(['source', 'build'])('imports the %s by the name of the source', async (mode) => {
  const { file, exports } = await sourcesIn(project(built), mode).import('src/a')
  expect([file, exports.default]).toEqual(['src/a.ts', mode])
})

test('scans in order, without tests, declarations, hidden files or output beside its source', async () => {
  const names = ['b.ts', 'b.js', 'a/c.js', 'b.test.ts', 'b.d.ts', '._b.ts', 'notes.md']
  const files = Object.fromEntries(names.map((name) => [`src/${name}`, says(name)]))
  expect(await scan(files, 'source')).toEqual(['src/a/c.js', 'src/b.ts'])
})

test('scans the build only where the source is not deployed', async () => {
  expect(await scan({ ...built, 'out/deleted.js': says('stale') }, 'build')).toEqual(['src/a.ts'])
  expect(await scan({ ...tsconfig, 'out/a.js': says('build') }, 'build')).toEqual(['src/a.js'])
  expect(await scan({}, 'build')).toEqual([])
})

test.each([
  ['a.ts', 'E_NOT_BUILT a.ts'],
  ['b.js', 'E_IMPORT b.js: oops'],
  ['c.js', 'E_FILE c.js'],
])('names %s when it cannot be imported', async (name, message) => {
  const root = project({ 'a.ts': '', 'b.js': "throw new Error('oops')" })
  await expect(sourcesIn(root, 'build').import(name)).rejects.toThrow(message)
})
