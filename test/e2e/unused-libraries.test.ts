import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'yaml'
import { BINARY, REPOSITORY, installedProject, launch } from '../support/process.js'

const BUILT_IN = Object.keys(
  parse(readFileSync(join(REPOSITORY, 'config/default.yaml'), 'utf8')).plugins,
)

/** The packages that Myelin's plugins import when the binary runs with only these plugins on. */
async function librariesLoadedWith(...on) {
  const root = installedProject({
    'config/config.yaml': JSON.stringify({
      plugins: Object.fromEntries(BUILT_IN.map((id) => [id, on.includes(id)])),
    }),
    'register.js': `import { register } from 'node:module'\nregister('./hooks.js', import.meta.url)`,
    'hooks.js': `import { appendFileSync } from 'node:fs'
      export function resolve(specifier, context, next) {
        const isLibrary = /^[@\\w][^:]*$/.test(specifier)
        if (isLibrary && context.parentURL?.includes('/dist/plugins/')) appendFileSync('loaded', specifier + '\\n')
        return next(specifier, context)
      }`,
  })
  const args = ['--import', './register.js', BINARY, 'plugins:list']
  expect(await launch(process.execPath, args, { cwd: root }).exited).toMatchObject({ code: 0 })
  const loaded = new Set(readFileSync(join(root, 'loaded'), 'utf8').trim().split('\n'))
  // The kernel has loaded these in any case.
  return [...loaded].filter((name) => !['joi', 'inversify', 'yaml'].includes(name)).sort()
}

test('a plugin that is off loads none of its libraries', async () => {
  expect(await librariesLoadedWith('cli')).toEqual(['commander'])
  expect(await librariesLoadedWith('cli', 'logging')).toEqual(['commander', 'pino'])
  const withRouting = await librariesLoadedWith('cli', 'logging', 'http', 'routing')
  expect(withRouting).toEqual(expect.arrayContaining(['koa', 'path-to-regexp']))
  expect(withRouting.join()).not.toMatch(/handlebars|markdown-it|xmlbuilder2|supertest/)
})
