import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { eventually, installedProject, serve } from '../../support/process.js'
import { writeFiles } from '../../support/project.js'
import { ownServer, testWith } from '../../support/servers/index.js'
import { inViews } from './site.js'

const PLUGIN = `
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { renderHtml } from 'myelin/mvc'
import { Router } from 'myelin/routing'
import { ViewCache, cached } from 'myelin/view-cache'

export default {
  name: 'blog',
  requires: ['view-cache'],
  boot({ app, container }) {
    const load = async (isSlow) => {
      const title = readFileSync(app.path('title'), 'utf8')
      if (isSlow) writeFileSync(app.path('loading'), '')
      while (isSlow && !existsSync(app.path('go'))) await sleep(10)
      return { title }
    }
    const router = container.get(Router)
    router.get('/', ({ query }) => renderHtml(200, cached('post', () => load(query.slow))))
    router.get('/invalidate', async () => String(await container.get(ViewCache).invalidate('post')))
  },
}`

async function invalidateAcrossProcesses(cache) {
  const root = installedProject({
    ...inViews({ 'index.hbs': '{{title}}' }),
    'config/config.yaml': JSON.stringify({ cache, plugins: { './blog.js': true } }),
    'blog.js': PLUGIN,
    title: 'one',
  })
  const [a, b] = await Promise.all([serve(root), serve(root)])
  const get = async ({ url }, path = '/') => (await fetch(url + path)).text()
  expect(await get(a)).toBe('one')
  writeFiles(root, { title: 'two' })
  expect([await get(b), await get(a)]).toEqual(['one', 'one'])
  expect(await get(b, '/invalidate')).toBe('true')
  expect([await get(a), await get(b)]).toEqual(['two', 'two'])

  await get(b, '/invalidate')
  const slow = get(a, '/?slow=1')
  await eventually(() => existsSync(join(root, 'loading')))
  writeFiles(root, { title: 'three' })
  await get(b, '/invalidate')
  writeFiles(root, { go: '' })
  expect(await slow).toBe('two')
  expect([await get(a), await get(b)]).toEqual(['three', 'three'])
}

test('an invalidation reaches another process, and a miss under way there, on files', () =>
  invalidateAcrossProcesses({ storage: 'file' }))

testWith('redis')(
  'an invalidation reaches another process, and a miss under way there, on Redis',
  async () =>
    invalidateAcrossProcesses({ storage: 'redis', redis_url: (await ownServer('redis')).url }),
)
