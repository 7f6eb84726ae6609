import { chmodSync, existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { REPOSITORY, launch } from '../support/process.js'
import { project } from '../support/project.js'

const read = (...path) => readFileSync(join(...path), 'utf8')

describe('scripts/install.js', () => {
  /** Runs it in a checkout whose sqlite3 has yet to be built, by a script that ends with `exitCode`. */
  function install(exitCode) {
    const root = project({
      'scripts/install.js': read(REPOSITORY, 'scripts/install.js'),
      'node_modules/sqlite3/package.json': JSON.stringify({
        scripts: { install: 'node compile.js' },
      }),
      'node_modules/sqlite3/compile.js': `console.log('CC sqlite3.o'); console.error('gyp said so'); process.exit(${exitCode})`,
    })
    return launch(process.execPath, ['scripts/install.js'], { cwd: root }).exited
  }

  test('prints one line while sqlite3 is built', async () => {
    expect(await install(0)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Building sqlite3.*\n$/),
      stderr: '',
    })
  })

  test("shows the compiler's output if the build fails", async () => {
    const stderr = expect.stringMatching(/CC sqlite3.o\ngyp said so\n.*sqlite3 could not be built/s)
    expect(await install(1)).toMatchObject({ code: 1, stderr })
  })
})

describe('scripts/apt.js', () => {
  const FAKES = {
    'bin/apt-get': `#!/bin/sh
      [ "$1" = update ] && exit
      touch etc/init.d/nginx
      usr/sbin/policy-rc.d; echo "policy $?"
      exit $APT_EXIT_CODE`,
    'bin/invoke-rc.d': '#!/bin/sh\necho "$@"',
    'bin/update-rc.d': '#!/bin/sh\necho "$@"',
  }

  /** Installs nginx on a made-up system that already has Redis. */
  async function installNginx({ exitCode = 0, scripts = {} } = {}) {
    const root = project({
      ...FAKES,
      ...scripts,
      'etc/init.d/redis-server': '',
      'usr/sbin/other': '',
    })
    for (const name of Object.keys({ ...FAKES, ...scripts })) chmodSync(join(root, name), 0o755)
    const code = `import { installWithoutServices } from '${pathToFileURL(join(REPOSITORY, 'scripts/apt.js'))}'
      installWithoutServices(['nginx-light'], '.')`
    const env = { PATH: `${join(root, 'bin')}:${process.env.PATH}`, APT_EXIT_CODE: exitCode }
    const ended = await launch(process.execPath, ['--input-type=module', '--eval', code], {
      cwd: root,
      env,
    }).exited
    return { ...ended, hasPolicy: existsSync(join(root, 'usr/sbin/policy-rc.d')) }
  }

  test.each([0, 1])(
    'starts no service, disables the new ones and cleans up, when apt exits with %d',
    async (code) => {
      const stdout = 'policy 101\nnginx stop\nnginx disable\n'
      expect(await installNginx({ exitCode: code })).toMatchObject({
        code,
        stdout,
        hasPolicy: false,
      })
    },
  )

  test("keeps the machine's own policy, and stops what that lets start", async () => {
    const ended = await installNginx({ scripts: { 'usr/sbin/policy-rc.d': '#!/bin/sh\nexit 0' } })
    expect(ended).toMatchObject({
      code: 0,
      stdout: 'policy 0\nnginx stop\nnginx disable\n',
      hasPolicy: true,
    })
  })
})
