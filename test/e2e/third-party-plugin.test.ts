import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { installedProject, launch, myelin, serve } from '../support/process.js'
import { project, writeFiles } from '../support/project.js'

const NAME = 'myelin-plugin-greeter'
const IMPORTS = {
  Joi: 'joi',
  '{ definePlugin }': 'myelin',
  '{ Command }': 'myelin/cli',
  '{ Router }': 'myelin/routing',
}
const PLUGIN = `definePlugin({
  name: 'greeter',
  requires: ['routing'],
  config: { greeter: Joi.object({ word: Joi.string().default('Hello') }) },
  register({ container, config }) {
    container.bind(Command).toConstantValue({ name: 'greet', run: ({ output }) => output.line(config.greeter.word) })
  },
  boot({ container, config }) {
    container.get(Router).get('/hello/:name', ({ params }) => config.greeter.word + ', ' + params.name)
  },
})`
const imports = Object.entries(IMPORTS).map(([names, from]) => `import ${names} from '${from}'\n`)
const requires = Object.entries(IMPORTS).map(
  ([names, from]) => `const ${names} = require('${from}')\n`,
)

test.each([
  [
    'ESM',
    { type: 'module', exports: { import: './main.js' } },
    `${imports.join('')}export default ${PLUGIN}`,
  ],
  ['CommonJS', { main: 'main.js' }, `${requires.join('')}module.exports = ${PLUGIN}`],
  [
    'compiled CommonJS',
    { main: 'main.js' },
    `${requires.join('')}exports.__esModule = true\nexports.default = ${PLUGIN}`,
  ],
])('a packed %s plugin is turned on by YAML alone', async (_, manifest, source) => {
  const folder = project({
    'package.json': JSON.stringify({
      name: NAME,
      version: '1.0.0',
      files: ['main.js'],
      ...manifest,
    }),
    'main.js': source,
  })
  const pack = ['pack', '--offline', '--no-update-notifier', '--cache', join(folder, 'cache')]
  expect(await launch('npm', pack, { cwd: folder }).exited).toMatchObject({ code: 0 })
  const root = installedProject()
  const installed = join(root, 'node_modules', NAME)
  mkdirSync(installed)
  const unpack = ['-xzf', join(folder, `${NAME}-1.0.0.tgz`), '--strip-components=1']
  expect(await launch('tar', unpack, { cwd: installed }).exited).toMatchObject({ code: 0 })
  expect(await myelin(root, ['greet'])).toMatchObject({ code: 2 })

  writeFiles(root, { 'config/config.yaml': `plugins:\n  ${NAME}: true\ngreeter:\n  word: Hei` })
  const server = await serve(root)
  expect(await (await fetch(`${server.url}/hello/Ada`)).text()).toBe('Hei, Ada')
  const fromElsewhere = await myelin(folder, ['greet', '-c', join(root, 'config')], {
    GREETER_WORD: 'Moi',
  })
  expect(fromElsewhere).toMatchObject({ code: 0, stdout: 'Moi\n', stderr: '' })
})
