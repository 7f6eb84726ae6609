// Packs a whole feature as a plugin, and takes it through its life in the starter.
import assert from 'node:assert/strict'
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { chromium } from 'playwright-core'
import { NEEDS, findProgram } from '../../test/support/servers/programs.js'
import { startServer, starterEnv } from './starter.js'
import {
  binary,
  folderWith,
  install,
  lockFile,
  passed,
  readJson,
  root,
  run,
  work,
} from './workspace.js'

/** A folder for each version, with the files that are new or changed in it. */
const VERSIONS = join(root, 'test/e2e/comments-package')
const MANAGER_SETTING = /^(p?npm_config_|(https?|no)_proxy$|NODE_EXTRA_CA_CERTS$)/i

/** Gives the tarballs of two versions, and the folder, which is left at the second. */
export async function makeCommentsPackage(alone) {
  await run(work, [binary(alone, 'myelin'), 'make:plugin', 'comments', '--package'], starterEnv)
  const folder = folderWith('myelin-comments', { 'package-lock.json': lockFile({ dev: true }) })
  await install(folder)
  await run(folder, ['npm', 'test'], starterEnv)
  passed('myelin make:plugin --package makes a package that installs and passes its test')

  for (const example of ['src', 'config', 'resources', 'public']) {
    rmSync(join(folder, example), { recursive: true })
  }
  return { folder, first: await pack(folder, '1.0.0'), second: await pack(folder, '2.0.0') }
}

async function pack(folder, version) {
  cpSync(join(VERSIONS, version), folder, { recursive: true })
  const manifest = { ...readJson(folder, 'package.json'), version }
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest))
  await run(folder, ['npm', 'pack', '--ignore-scripts=false', '--pack-destination', work])
  return join(work, `myelin-comments-${version}.tgz`)
}

/**
 * `starter` is installed, built and migrated. `first` and `second` are what `myelin add` is given.
 */
export async function useComments(manager, starter, first, second) {
  const browser = await chromium.launch({ executablePath: findProgram(...NEEDS.chromium.programs) })
  try {
    const site = new Site(starter, await browser.newPage())
    await addAndUse(site, first)
    await overrideView(site)
    await upgrade(site, second)
    const record = manager === 'pnpm' ? 'pnpm-lock.yaml' : 'package-lock.json'
    assert.match(site.read(record), /myelin-comments-2\.0\.0/)
  } finally {
    await browser.close()
  }
  passed(`Under ${manager}, a plugin is added, migrated, used, overridden and upgraded`)
}

async function addAndUse(site, spec) {
  const last = '  ./src/plugins/blog.ts: true\n'
  const expected = site.read('config/config.yaml').replace(last, `${last}  myelin-comments: true\n`)
  assert.match(await site.myelin('add', spec), /myelin db:migrate/)
  assert.equal(site.read('config/config.yaml'), expected)
  assert.match(await site.myelin('db:migrate'), /create_comments/)

  await site.visit(async (page) => {
    await post(page, 'No')
    await page.locator('.comments-error').waitFor()
    await post(page, 'First <b>comment</b>')
    const comment = page.locator('.comment')
    assert.equal(await comment.innerText(), 'First <b>comment</b>')
    const color = await comment.evaluate((item) => globalThis.getComputedStyle(item).color)
    assert.equal(color, 'rgb(0, 128, 128)')
    assert.equal(await page.title(), 'Comments · Notebook')
  })
}

async function overrideView(site) {
  const view = 'resources/views/comments/index.hbs'
  assert.equal(await site.myelin('plugins:eject', 'comments', view), `Created ${view}\n`)
  writeFileSync(join(site.folder, view), site.read(view).replace('{{title}}', 'Our readers say'))
  await site.visit(async (page) => {
    assert.equal(await page.locator('h1').innerText(), 'Our readers say')
  })
}

async function upgrade(site, spec) {
  const config = site.read('config/config.yaml')
  assert.match(await site.myelin('add', spec), /on already[^]*myelin db:migrate/)
  assert.equal(site.read('config/config.yaml'), config)
  const migrated = await site.myelin('db:migrate')
  assert.match(migrated, /add_likes/)
  assert.doesNotMatch(migrated, /create_comments/)
  await site.myelin('db:diff', '--check')

  await site.visit(async (page) => {
    await post(page, 'Second comment')
    await page.getByText('Second comment (0 likes)').waitFor()
    const comments = await page.locator('.comment').allInnerTexts()
    assert.deepEqual(comments, ['First <b>comment</b> (0 likes)', 'Second comment (0 likes)'])
    assert.equal(await page.locator('h1').innerText(), 'Our readers say')
  })
}

async function post(page, text) {
  await page.getByLabel('Comment').fill(text)
  await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name: 'Post' }).click()])
}

class Site {
  constructor({ folder, env }, page) {
    const settings = Object.entries(process.env).filter(([name]) => MANAGER_SETTING.test(name))
    const quick = { npm_config_prefer_offline: 'true', npm_config_audit: 'false' }
    this.env = { ...Object.fromEntries(settings), ...quick, ...env }
    this.folder = folder
    this.page = page
  }

  read(file) {
    return readFileSync(join(this.folder, file), 'utf8')
  }

  myelin(...words) {
    return run(this.folder, [binary(this.folder, 'myelin'), ...words], this.env)
  }

  /** Serves the site while `act` uses its page of comments. */
  async visit(act) {
    const command = [binary(this.folder, 'myelin'), 'serve']
    const { server, url } = await startServer(this.folder, command, this.env)
    try {
      await this.page.goto(`${url}/comments`)
      await act(this.page)
    } catch (error) {
      assert.fail(server.failure(`served a page that failed a check (${error.message})`))
    }
    await this.page.goto('about:blank')
    server.signal('SIGINT')
    await server.ended
  }
}
