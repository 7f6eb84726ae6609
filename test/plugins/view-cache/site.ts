import { definePlugin } from 'myelin'
import { ViewData, ViewHelper, Views } from 'myelin/mvc'
import { ViewCache, ViewCacheHit, ViewCacheMiss } from 'myelin/view-cache'
import { testApp } from '../../support/project.js'

export const inViews = (views) =>
  Object.fromEntries(Object.entries(views).map(([name, text]) => [`resources/views/${name}`, text]))

/** An application with a view cache. `@user` and `@csrf` come from headers. `seen` lists its hits and misses. */
export async function site(
  views,
  { cache = {}, config = {}, helpers = [], shared = {}, bind, ...options } = {},
) {
  const values = {
    user: (request) => request.ctx.get('x-user'),
    csrf: async (request) => `token-of-${request.ctx.get('x-user')}`,
    ...shared,
  }
  const extensions = definePlugin({
    name: 'extensions',
    register({ container }) {
      for (const [name, value] of Object.entries(values))
        container.bind(ViewData).toConstantValue({ name, value })
      for (const helper of helpers) container.bind(ViewHelper).toConstantValue(helper)
      bind?.(container)
    },
  })
  const app = await testApp(inViews(views), {
    config: { cache: { storage: 'file', ...cache }, ...config },
    plugins: [extensions],
    ...options,
  })
  const seen = []
  app.events.on(ViewCacheHit, () => seen.push('hit')).on(ViewCacheMiss, () => seen.push('miss'))
  return Object.assign(app, {
    seen,
    cache: app.container.get(ViewCache),
    show: (data, view) => app.container.get(Views).render({ data, ...view }),
    visit: async (user, path = '/') =>
      (await app.client.get(path).set('x-user', user).expect(200)).text,
  })
}

/** A promise that the test settles. */
export function gate() {
  let open
  const opened = new Promise((resolve) => (open = resolve))
  return { open, opened }
}
