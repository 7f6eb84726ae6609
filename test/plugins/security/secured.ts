import { testApp } from '../../support/project.js'

/** An application with the plugin on. `security` is its section. */
export function secured(
  security = {},
  { files = {}, config = {}, plugins = {}, routes, ...options } = {},
) {
  return testApp(files, {
    config: { plugins: { security: true, ...plugins }, security, ...config },
    routes(router, app) {
      router.get('/', () => 'home')
      routes?.(router, app)
    },
    ...options,
  })
}

export async function headersWith(security, options) {
  const app = await secured(security, options)
  return (await app.client.get('/').expect(200)).headers
}

export const inYaml = (yaml) => ({ files: { 'config/config.yaml': `security:\n  ${yaml}\n` } })
