import { HttpError } from 'myelin/http'
import { testApp } from '../../support/project.js'
import { headersWith, inYaml, secured } from './secured.js'

const CSP = 'content-security-policy'
const HSTS = 'strict-transport-security'
const DEFAULTS = {
  [CSP]:
    "default-src 'self'; base-uri 'self'; form-action 'self'; frame-ancestors 'self'; img-src 'self' data:; object-src 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'strict-origin-when-cross-origin',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'SAMEORIGIN',
}

test('with no config, pages, errors and OPTIONS all get the headers, and no HSTS over plain HTTP', async () => {
  const app = await secured(undefined, {
    routes(router) {
      router.get('/refused', () => Promise.reject(new HttpError(403)))
      router.get('/broken', () => Promise.reject(new Error('broken')))
    },
  })
  const cases = [
    ['get', '/', 200],
    ['get', '/refused', 403],
    ['get', '/broken', 500],
    ['get', '/missing', 404],
    ['get', '/%zz', 400],
    ['post', '/', 405],
    ['options', '/', 204],
  ]
  for (const [method, path, status] of cases) {
    const { headers } = await app.client[method](path).accept('html').expect(status)
    expect(headers).toMatchObject(DEFAULTS)
    expect(headers).not.toHaveProperty(HSTS)
  }
})

test('it works with views and routing off', async () => {
  const plugins = { security: true, mvc: false, dto: false, routing: false }
  const app = await testApp({}, { config: { plugins } })
  expect((await app.client.get('/').expect(404)).headers).toMatchObject(DEFAULTS)
})

test('an action can replace a header for its own response', async () => {
  const routes = (router) => router.get('/own', ({ ctx }) => ctx.set(CSP, 'sandbox'))
  const app = await secured({}, { routes })
  await app.client.get('/own').expect(CSP, 'sandbox')
  await app.client.get('/').expect(CSP, DEFAULTS[CSP])
})

test('security.headers adds, replaces and removes, whatever the case', async () => {
  const yaml = `headers:
    Permissions-Policy: camera=(), geolocation=(self)
    referrer-policy: same-origin
    X-XSS-Protection: 0
    X-DNS-Prefetch-Control: off
    CROSS-ORIGIN-RESOURCE-POLICY: false`
  const headers = await headersWith({}, inYaml(yaml))
  expect(headers).toMatchObject({
    'permissions-policy': 'camera=(), geolocation=(self)',
    'referrer-policy': 'same-origin',
    'x-xss-protection': '0',
    'x-dns-prefetch-control': 'off',
  })
  expect(headers).not.toHaveProperty('cross-origin-resource-policy')
})

describe('the policy', () => {
  test('directives replace their defaults, and keywords get their quotes', async () => {
    const yaml = `csp:
    directives:
      script_src: ['self', https://cdn.example.com, sha256-q1+/=, wasm-unsafe-eval]
      style_src: "'self'  'unsafe-inline'"
      img_src: none
      base_uri: false
      report_uri: /reports
      upgrade_insecure_requests: true`
    expect((await headersWith({}, inYaml(yaml)))[CSP].split('; ').sort()).toEqual([
      "default-src 'self'",
      "form-action 'self'",
      "frame-ancestors 'self'",
      "img-src 'none'",
      "object-src 'none'",
      'report-uri /reports',
      "script-src 'self' https://cdn.example.com 'sha256-q1+/=' 'wasm-unsafe-eval'",
      "style-src 'self' 'unsafe-inline'",
      'upgrade-insecure-requests',
    ])
  })

  test('variables set and drop directives', async () => {
    const env = {
      SECURITY_CSP_DIRECTIVES_CONNECT_SRC: 'self, wss://example.com',
      SECURITY_CSP_DIRECTIVES_BASE_URI: 'false',
    }
    const policy = (await headersWith({}, { env }))[CSP]
    expect(policy.split('; ')).toContain("connect-src 'self' wss://example.com")
    expect(policy).not.toContain('base-uri')
  })

  test.each([
    [{ report_only: true }, DEFAULTS[CSP]],
    [{ enabled: false }, undefined],
  ])('with %j it is not enforced, but frames stay out', async (csp, reported) => {
    const headers = await headersWith({ csp })
    expect(headers[CSP]).toBeUndefined()
    expect(headers[`${CSP}-report-only`]).toBe(reported)
    expect(headers['x-frame-options']).toBe('SAMEORIGIN')
  })

  test.each([
    ['none', 'DENY'],
    [['self', 'https://example.com'], undefined],
    ['https://example.com', undefined],
    [false, undefined],
  ])('frame_ancestors %j gives X-Frame-Options %s', async (frame_ancestors, expected) => {
    expect(
      (await headersWith({ csp: { directives: { frame_ancestors } } }))['x-frame-options'],
    ).toBe(expected)
  })
})

describe('HSTS', () => {
  const PROXIED = { trusted_proxies: ['loopback'] }

  test.each([
    [{}, PROXIED, 'example.com', 'max-age=31536000'],
    [{}, {}, 'example.com', undefined],
    [{}, { url: 'https://example.com' }, 'example.com', 'max-age=31536000'],
    [{}, PROXIED, 'localhost:8443', undefined],
    [{}, PROXIED, 'shop.localhost', undefined],
    [{ enabled: false }, PROXIED, 'example.com', undefined],
    [{ max_age: 0 }, PROXIED, 'example.com', 'max-age=0'],
    [
      { include_subdomains: true, preload: true },
      PROXIED,
      'example.com',
      'max-age=31536000; includeSubDomains; preload',
    ],
  ])('%j, with the server %j, gives %s %s', async (hsts, server, host, expected) => {
    const app = await secured({ hsts }, { config: { server } })
    const { headers } = await app.client
      .get('/')
      .set({ Host: host, 'X-Forwarded-Proto': 'https' })
      .expect(200)
    expect(headers[HSTS]).toBe(expected)
  })
})

test.each([
  ['csp: { directives: { script-src: self } }', /Did you mean "script_src"/],
  ['csp: { directives: { img_src: [self, data:] } }', /img_src.*a scheme needs quotes/],
  ['csp: { directives: { img_src: "self; script-src *" } }', /img_src.*no comma or semicolon/],
  ['csp: { directives: { img_src: [https://bücher.example] } }', /img_src.*plain ASCII/],
  ['csp: { directives: { img_src: [] } }', /img_src must not be empty/],
  ['csp: { directives: { object_src: off } }', /object_src must list sources/],
  ['csp: { directives: { object_src: [none, self] } }', /must not mix none/],
  ['csp: { directives: { script_src: [nonce-abc] } }', /fixed nonce/],
  ['headers: { X-Note: "a\\r\\nSet-Cookie: b" }', /HTTP forbids .* X-Note/],
  ['headers: { X Note: a }', /HTTP forbids .* X Note/],
  ['headers: { Content-Security-Policy: sandbox }', /Set it under security.csp/],
  ['hsts: { max_age: -1 }', /max_age/],
])('%s stops the boot, and names its line', async (yaml, message) => {
  const error = await secured({}, inYaml(yaml)).catch((thrown) => thrown)
  expect(error.message).toMatch(/E_CONFIG.*config\.yaml:2/)
  expect(error.message).toMatch(message)
})
