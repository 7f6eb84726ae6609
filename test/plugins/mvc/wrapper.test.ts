import { definePlugin } from 'myelin'
import { ViewData, ViewWrapper, Views } from 'myelin/mvc'
import { testApp } from '../../support/project.js'

async function viewsWith(...wraps) {
  const plugin = definePlugin({
    name: 'wrappers',
    register({ container }) {
      container.bind(ViewData).toConstantValue({ name: 'site', value: 'S' })
      container.bind(ViewData).toConstantValue({ name: 'user', value: () => 'U' })
      for (const wrap of wraps) container.bind(ViewWrapper).toConstantValue({ wrap })
    },
  })
  const files = {
    'resources/views/index.hbs': '{{> part}}{{n}}',
    'resources/views/partials/part.hbs': '{{@site}}',
    'resources/views/layouts/default.hbs': '{{@user}}<{{content}}>',
  }
  return (await testApp(files, { plugins: [plugin] })).container.get(Views)
}

test('wrappers nest, the first outermost, and data may be a function', async () => {
  const views = await viewsWith(
    async (_, next) => `a${await next()}`,
    async (_, next) => `b${await next()}`,
  )
  expect(await views.render({ data: async () => ({ n: 1 }) })).toBe('ab<S1>')
})

test('a wrapper can run the steps itself, and learns what each read', async () => {
  const views = await viewsWith(async (rendering) => {
    expect(rendering.partials).toEqual([{ file: 'partials/part.hbs', source: '{{@site}}' }])
    const page = await rendering.renderPage(await rendering.load())
    const whole = await rendering.renderLayout({}, `${page.output}!`)
    expect(page.view).toMatchObject({ isPersonal: false, constants: ['site'] })
    expect(whole.view).toMatchObject({ isPersonal: true, constants: [] })
    return whole.output
  })
  expect(await views.render({ data: { n: 1 } })).toBe('<S1!>')
})
