import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { Joi } from 'myelin'
import { redisKeys } from 'myelin/redis'
import { RouteMetaSchema } from 'myelin/routing'
import { REPOSITORY } from '../support/process.js'
import { project, testApp } from '../support/project.js'

/** Installs Joi again under another version, as npm does for a plugin that pins one. Gives its folder. */
function installOtherJoi() {
  const folder = join(project(), 'joi')
  cpSync(join(REPOSITORY, 'node_modules/joi/lib'), join(folder, 'lib'), { recursive: true })
  symlinkSync(join(REPOSITORY, 'node_modules'), join(folder, 'node_modules'))
  const manifest = JSON.parse(
    readFileSync(join(REPOSITORY, 'node_modules/joi/package.json'), 'utf8'),
  )
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...manifest, version: '18.0.0' }))
  return folder
}
const require = createRequire(import.meta.url)

test("another version's schemas check a section, a route's input and its meta", async () => {
  const Other = require(installOtherJoi())
  expect(Other.version).not.toBe(Joi.version)
  const shop = {
    name: 'shop',
    config: {
      shop: Other.object({ size: Other.number(), pin: Other.string().meta({ secret: true }) }),
    },
    register: ({ container }) =>
      container.bind(RouteMetaSchema).toConstantValue({ name: 'cost', schema: Other.number() }),
  }
  const start = (env, cost) => {
    const options = { request: Other.object({ age: Other.number().min(18) }), meta: { cost } }
    const routes = (router) =>
      router.post('/', ({ dto, route }) => ({ ...dto, ...route.meta }), options)
    return testApp({}, { plugins: [shop], env, routes })
  }
  const app = await start({ SHOP_SIZE: '3', SHOP_PIN: '007' }, '5')
  expect(app.config.get('shop')).toEqual({ size: 3, pin: '007' })
  await app.client.post('/').type('form').send({ age: '20' }).expect({ age: 20, cost: 5 })
  const { body } = await app.client.post('/').send({ age: 2 }).expect(422)
  expect(body.errors).toEqual({ age: ['must be greater than or equal to 18'] })
  await expect(start({ SHOP_SIZE: 'big' }, 5)).rejects.toThrow(
    '(SHOP_SIZE): shop.size must be a number',
  )
  await expect(start({}, 'dear')).rejects.toThrow('meta.cost must be a number')
})

test("Myelin's own schemas go into the Joi that it exports, and a plugin that mixes versions is told so", async () => {
  expect(Joi.object({ ...redisKeys }).validate({ redis_port: '1' }).value).toEqual({
    redis_port: 1,
  })
  const plugin = `import Joi from ${JSON.stringify(join(installOtherJoi(), 'lib/index.js'))}
    import { redisKeys } from 'myelin/redis'
    export default { name: 'visits', config: { visits: Joi.object({ ...redisKeys }) } }`
  await expect(
    testApp({ 'visits.js': plugin }, { config: { plugins: { './visits.js': true } } }),
  ).rejects.toThrow("such as redisKeys, needs: import { Joi } from 'myelin'")
})
