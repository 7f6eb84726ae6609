import { cached } from 'myelin/view-cache'
import { project } from '../../support/project.js'
import { inViews, site } from './site.js'

const VIEWS = {
  'index.hbs': 'page {{> row}}',
  'partials/row.hbs': 'row',
  'layouts/default.hbs': '[{{content}}]',
}

describe.each([
  ['automatic', () => ({})],
  ['keyed', () => cached('comments', () => ({}))],
])('%s caching', (_, dataOf) => {
  /** Boots one deploy on the store in `path`, and gives its first page and how the cache answered. */
  async function deploy(path, { own = {}, views = {}, version = '1.0.0' } = {}) {
    const root = project({
      ...inViews({ ...VIEWS, ...views }),
      'package.json': JSON.stringify({ version }),
    })
    const plugins = [{ name: 'comments', root }]
    const app = await site(own, { cache: { path }, env: { NODE_ENV: 'production' }, plugins })
    return [await app.show(dataOf()), ...app.seen]
  }

  test('the same plugin in another folder keeps its entries', async () => {
    const path = project()
    expect(await deploy(path)).toEqual(['[page row]', 'miss'])
    expect(await deploy(path)).toEqual(['[page row]', 'hit'])
  })

  test.each([
    ['index.hbs', 'new', '[new]'],
    ['partials/row.hbs', 'new', '[page new]'],
    ['layouts/default.hbs', '({{content}})', '(page row)'],
  ])('%s shows once the plugin changes it, or it is overridden', async (file, text, page) => {
    for (const where of ['views', 'own']) {
      const path = project()
      await deploy(path)
      expect((await deploy(path, { [where]: { [file]: text } }))[0]).toBe(page)
    }
  })

  test("a new version misses, since the plugin's code may have changed", async () => {
    const path = project()
    await deploy(path)
    expect(await deploy(path, { version: '1.0.1' })).toEqual(['[page row]', 'miss'])
  })
})
