import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { project, testApp } from '../support/project.js'

describe('the root of a plugin', () => {
  const says = (word) => `export default '${word}'`
  const scanned = async (root) =>
    (await root.sources.scan('src/models')).map(({ exports }) => exports.default)

  test("comes after the application's, and before those that it requires", async () => {
    const [low, high] = [project(), project()]
    const plugins = [
      { name: 'high', requires: ['low'], root: pathToFileURL(`${high}/`) },
      { name: 'low', root: low },
    ]
    const { roots, root } = await testApp({}, { plugins })
    expect(roots.map(({ plugin, directory }) => [plugin, directory])).toEqual([
      [undefined, root],
      ['high', high],
      ['low', low],
    ])
  })

  test.each([
    [{ 'dist/models/a.js': says('built'), 'src/models/a.ts': says('source') }, 'built'],
    [{ 'dist/models/a.js': says('built') }, 'built'],
    [{ 'src/models/a.js': says('plain') }, 'plain'],
  ])('in a package with %j is %s', async (files, word) => {
    const { roots } = await testApp({}, { plugins: [{ name: 'a', root: project(files) }] })
    expect(await scanned(roots[1])).toEqual([word])
  })

  test("within the application's build leads back to its source folder", async () => {
    const files = {
      'tsconfig.json': '{ "compilerOptions": { "rootDir": ".", "outDir": "dist" } }',
      'config/config.yaml': 'system: { load: build }\nplugins: { ./blog/src/index.ts: true }',
      'dist/blog/src/index.js':
        "export default { name: 'a', root: new URL('..', import.meta.url) }",
      'dist/blog/src/models/a.js': says('built'),
    }
    const app = await testApp(files)
    expect(app.roots[1].directory).toBe(join(app.root, 'blog'))
    expect(await scanned(app.roots[1])).toEqual(['built'])
  })

  test.each([
    ['..', 'must be a file URL or an absolute path'],
    ['/no/such/folder', 'is absent'],
  ])('%s is refused', async (root, fault) => {
    await expect(testApp({}, { plugins: [{ name: 'a', root }] })).rejects.toThrow(fault)
  })
})
