import { join } from 'node:path'
import { installedProject, launch, myelin } from '../support/process.js'
import { filesIn } from './pin/files-in.js'
import { eachRelease } from './releases.js'

const TOOLS = ['@swc', '@types', 'jest', 'typescript']
const LONG_MS = 180_000

eachRelease(({ folder }) => {
  const install = () => installedProject(filesIn(join(folder, 'starter')), TOOLS)

  test(
    'its starter compiles against this build',
    async () => expect(await myelin(install(), ['build'])).toMatchObject({ code: 0, stderr: '' }),
    LONG_MS,
  )

  test(
    'its starter passes its own tests on this build',
    async () => {
      const { code, stderr } = await launch('npm', ['test'], { cwd: install() }).exited
      expect({ code, stderr }).toEqual({
        code: 0,
        stderr: expect.stringMatching(/^Tests: +(\d+) passed, \1 total$/m),
      })
    },
    LONG_MS,
  )
})
