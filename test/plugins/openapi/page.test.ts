import { HttpServer } from 'myelin/http'
import { browserTest, openPage } from '../../support/browser.js'
import { testApp } from '../../support/project.js'
import { SHOP } from './shop.js'

browserTest(
  'the page is styled and browsable under a strict content security policy',
  async () => {
    const policy = (ctx, next) => {
      ctx.set('Content-Security-Policy', "default-src 'none'; style-src 'self'; img-src 'self'")
      return next()
    }
    const app = await testApp(SHOP, { routes: (router) => router.addFilter(policy) })
    const page = await openPage()
    const messages = []
    page.on('console', (message) => messages.push(message.text()))
    await page.goto(`${app.container.get(HttpServer).url}/openapi`)

    expect(await page.locator('nav').evaluate((nav) => getComputedStyle(nav).position)).toBe(
      'fixed',
    )
    await page.locator('nav a', { hasText: 'get /users' }).click()
    expect(await page.locator(':target').innerText()).toContain('<script>alert(1)</script>')
    await page.locator(':target a', { hasText: 'User' }).click()
    expect(await page.locator(':target').innerText()).toContain('phones[].number')
    expect(messages.filter((text) => /Content.Security/i.test(text))).toEqual([])
  },
  120_000,
)
