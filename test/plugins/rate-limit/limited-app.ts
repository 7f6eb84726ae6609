import { testApp } from '../../support/project.js'

/**
 * An application with the given config sections. `/open` has no filter, and `/a,b` has the filters a and b.
 * `app.from(address)` makes a request on behalf of that client, through a trusted proxy.
 */
export async function limitedApp(sections, { filters = ['rate_limit'], routes, ...options } = {}) {
  const config = { server: { trusted_proxies: ['loopback'] }, ...sections }
  const app = await testApp(
    { 'config/config.yaml': JSON.stringify(config) },
    {
      routes(router, booting) {
        router.get('/open', () => 'ok')
        for (const names of filters)
          router.get(`/${names}`, () => 'ok', { filters: names.split(',') })
        return routes?.(router, booting)
      },
      ...options,
    },
  )
  const from = (address, path = `/${filters[0]}`) =>
    app.client.get(path).set('X-Forwarded-For', address)
  return Object.assign(app, { from })
}

/** The statuses of requests made one after another: one for each item, or so many. */
export async function statuses(items, send) {
  const found = []
  for (const item of Array.isArray(items) ? items : Array(items))
    found.push((await send(item)).status)
  return found
}
