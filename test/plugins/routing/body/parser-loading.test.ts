import { jest } from '@jest/globals'
import { testApp } from '../../../support/project.js'

test('koa-body is imported only when it is chosen', async () => {
  const load = jest.fn(() => ({ koaBody() {} }))
  jest.unstable_mockModule('koa-body', load)
  await testApp()
  expect(load).not.toHaveBeenCalled()
  await testApp({}, { config: { routing: { body_parser: 'koa-body' } } })
  expect(load).toHaveBeenCalledTimes(1)
})
