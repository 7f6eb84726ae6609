import { definePlugin } from 'myelin'
import { ViewFormat } from 'myelin/mvc'
import { isFormatOn } from '../../../plugins/view-cache/settings.js'
import { testApp } from '../../support/project.js'

const csv = definePlugin({
  name: 'csv',
  register: ({ container }) =>
    container
      .bind(ViewFormat)
      .toConstantValue({ name: 'csv', contentType: 'text/csv', render: () => '' }),
})
const appWith = (cache, env = {}) =>
  testApp({ 'config/config.yaml': `cache:\n  ${cache}` }, { plugins: [csv], env })

test('has defaults', async () => {
  expect((await appWith('enabled: true')).config.get('cache')).toEqual({
    enabled: true,
    storage: 'file',
    path: 'cache/views',
    ttl: 3600,
    views: {},
    gc_probability: 0.01,
    gc_divisor: 100,
    memory_limit: 32 * 1024 ** 2,
  })
})

test.each([
  ['ttl: 60', {}, ['html', 'markdown']],
  ['{ html: off, json: yes }', {}, ['markdown', 'json']],
  ['views: { markdown: false, xml: true, csv: true }', {}, ['html', 'xml', 'csv']],
  [
    'views: { html: true, json: false }',
    { CACHE_HTML: 'false', CACHE_JSON: '1' },
    ['markdown', 'json'],
  ],
  ['views: { csv: true }', { CACHE_VIEWS_CSV: 'false', CACHE_VIEWS_HTML: 'false' }, ['markdown']],
  ['{ html: true, views: { csv: true } }', { CACHE_ENABLED: 'false' }, []],
])('%s with %j caches %j', async (cache, env, expected) => {
  const settings = (await appWith(cache, env)).config.get('cache')
  const formats = ['html', 'markdown', 'json', 'xml', 'csv', 'enabled', 'constructor']
  expect(formats.filter((format) => isFormatOn(settings, format))).toEqual(expected)
})

test.each([
  ['ttl: 0', 'cache.ttl must be a positive number'],
  ['gc_probability: 5', 'cache.gc_probability must be less than or equal to 1'],
  ['gc_divisor: 0', 'cache.gc_divisor must be greater than or equal to 1'],
  ['memory_limit: lots', 'cache.memory_limit must be a size'],
  ['views: { htlm: false }', 'cache.views.htlm names no view format. Did you mean "html"?'],
  [
    'storage: reddis',
    'there is no cache store "reddis". The stores are file, redis, memory. Did you mean "redis"?',
  ],
])('%s stops the boot', async (cache, message) => {
  await expect(appWith(cache)).rejects.toThrow(`config/config.yaml:2: ${message}`)
})

test('a wrong variable is named', async () => {
  await expect(appWith('ttl: 60', { CACHE_TTL: 'soon' })).rejects.toThrow(
    '(CACHE_TTL): cache.ttl must be a number',
  )
})

test('a format that no plugin has is a warning', async () => {
  const { logs } = await appWith('views: { spreadsheet: true }')
  expect(logs.map(({ msg }) => msg)).toContain(
    'config/config.yaml:2: cache.views.spreadsheet names no view format.',
  )
})
