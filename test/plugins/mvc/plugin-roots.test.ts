import { rmSync } from 'node:fs'
import { join, relative } from 'node:path'
import { Views, renderHtml } from 'myelin/mvc'
import { project, testApp, writeFiles } from '../../support/project.js'
import { inViews } from '../view-cache/site.js'

const pluginWith = (views, name = 'comments', rest = {}) => ({
  name,
  root: project(inViews(views)),
  ...rest,
})
const show = (app, page, options) => app.container.get(Views).render({ page, ...options })
const placeOf = (app, { root }, file) => relative(app.root, join(root, 'resources/views', file))

describe.each(['test', 'production'])('in %s', (NODE_ENV) => {
  const env = { NODE_ENV }

  test("an application with no views gets a plugin's pages, layouts, partials and error pages", async () => {
    const plugin = pluginWith({
      'comments/list.hbs': 'list of {{> comments/row}}',
      'comments/help.md': '*help*',
      'partials/comments/row.hbs': '{{text}}',
      'layouts/default.hbs': '[{{content}}]',
      'http_codes/404.hbs': 'no such comment',
    })
    const app = await testApp(
      {},
      {
        env,
        plugins: [plugin],
        routes: (router) =>
          router.get('/', () => renderHtml(200, { text: 'a<b' }, 'comments/list')),
      },
    )
    await app.client.get('/').expect(200, '[list of a&lt;b]')
    await app.client.get('/nowhere').accept('html').expect(404, '[no such comment]')
    expect(await show(app, 'comments/help', { format: 'markdown' })).toBe(
      '[<p><em>help</em></p>\n]',
    )
  })

  test('the application overrides any file, from wherever views.path points', async () => {
    const plugin = pluginWith({
      'kept.hbs': '{{> kept}} {{> replaced}} {{> own}}',
      'replaced.hbs': 'plugin page',
      'partials/kept.hbs': 'plugin',
      'partials/replaced.hbs': 'plugin',
      'layouts/default.hbs': 'plugin layout',
    })
    const files = {
      'skin/replaced.hbs': 'own page',
      'skin/partials/replaced.hbs': 'override',
      'skin/partials/own.hbs': 'own',
      'skin/layouts/default.hbs': '<{{content}}>',
    }
    const config = { views: { path: 'skin' } }
    const app = await testApp(files, { env, config, plugins: [plugin] })
    expect(await show(app, 'kept')).toBe('<plugin override own>')
    expect(await show(app, 'replaced')).toBe('<own page>')
  })

  test('a plugin overrides one that it requires', async () => {
    const base = pluginWith({ 'a.hbs': 'base', 'b.hbs': 'base' }, 'base')
    const theme = pluginWith({ 'a.hbs': 'theme' }, 'theme', { requires: ['base'] })
    const app = await testApp({}, { env, plugins: [theme, base] })
    expect([await show(app, 'a'), await show(app, 'b')]).toEqual(['theme', 'base'])
  })

  test('an error names the file that was used, or every place that was searched', async () => {
    const plugin = pluginWith({
      'broken.hbs': '\n{{#if}',
      'outer.hbs': '{{> inner}}',
      'partials/inner.hbs': '{{nope 1}}',
      'replaced.hbs': 'fine',
    })
    const app = await testApp(inViews({ 'replaced.hbs': '{{#if}' }), { env, plugins: [plugin] })
    await expect(show(app, 'broken')).rejects.toThrow(`${placeOf(app, plugin, 'broken.hbs')}:2:`)
    await expect(show(app, 'outer')).rejects.toThrow(placeOf(app, plugin, 'partials/inner.hbs'))
    await expect(show(app, 'replaced')).rejects.toThrow('E_VIEW resources/views/replaced.hbs:1:')
    await expect(show(app, 'absent')).rejects.toThrow(
      'E_VIEW_MISSING resources/views/absent.hbs: there is no such view. ' +
        `Also searched: ${placeOf(app, plugin, 'absent.hbs')}.`,
    )
  })
})

test("a page's name cannot leave a plugin's views folder", async () => {
  const root = project({ 'resources/notes.md': 'private', 'resources/views/index.md': '' })
  const app = await testApp({}, { plugins: [{ name: 'comments', root }] })
  await expect(show(app, '../notes', { format: 'markdown' })).rejects.toThrow('E_VIEW_NAME')
})

test('in development, edits and overrides show without a restart', async () => {
  const plugin = pluginWith({ 'index.hbs': 'page {{> row}}', 'partials/row.hbs': 'row' })
  const app = await testApp({}, { env: { NODE_ENV: 'development' }, plugins: [plugin] })
  expect(await show(app)).toBe('page row')
  writeFiles(plugin.root, inViews({ 'index.hbs': 'edited {{> row}}' }))
  expect(await show(app)).toBe('edited row')
  writeFiles(
    app.root,
    inViews({ 'partials/row.hbs': 'own', 'layouts/default.hbs': '[{{content}}]' }),
  )
  expect(await show(app)).toBe('[edited own]')
  writeFiles(app.root, inViews({ 'index.hbs': 'override' }))
  expect(await show(app)).toBe('[override]')
  rmSync(app.path('resources'), { recursive: true })
  expect(await show(app)).toBe('edited row')
})
