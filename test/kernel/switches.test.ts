import { testApp } from '../support/project.js'

const OWN_MVC = { 'mvc.js': "export default { name: 'mvc', after: ['own'] }" }
const mvcOf = (app) => app.plugins.find(({ name }) => name === 'mvc')

describe('a file with the name of a built-in plugin', () => {
  test.each(['', 'mvc: false,', 'mvc: true,'])('replaces it, beside %j', async (more) => {
    const config = `plugins: { ${more} ./mvc.js: true, session: true }`
    const app = await testApp({ ...OWN_MVC, 'config/config.yaml': config })
    expect(mvcOf(app).after).toEqual(['own'])
  })

  test('gives way to one in code', async () => {
    const files = { ...OWN_MVC, 'config/config.yaml': 'plugins: { ./mvc.js: true }' }
    const app = await testApp(files, { plugins: [{ name: 'mvc', after: ['code'] }] })
    expect(mvcOf(app).after).toEqual(['code'])
  })
})

test('a section that nothing reads gets a warning that names the fix', async () => {
  const config = 'security: { hsts: true }\ndatabse: { url: x }\nshop: { size: 1 }'
  const app = await testApp({ 'config/config.yaml': config })
  expect(app.logs.map(({ msg }) => msg).filter((line) => line.includes('section'))).toEqual([
    expect.stringMatching(/config.yaml:1: .*"security" has no effect.*plugins.security to true/),
    expect.stringMatching(/config.yaml:2: .*"databse". Did you mean "database"\?/),
  ])
})
