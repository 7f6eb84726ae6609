// Installs from conda-forge the programs that the whole test suite needs and Debian lacks. It uses
// nothing but Node itself.
import { execFileSync } from 'node:child_process'
import { NEEDS, condaFolder, findProgram, isInstalled } from '../test/support/servers/programs.js'

const missing = Object.entries(NEEDS).filter(([need, { conda }]) => conda && !isInstalled(need))
const micromamba = findProgram('micromamba')

if (missing.length && !micromamba) {
  const lines = missing.map(
    ([, { title, programs, pathVariable }]) => `  ${pathVariable}: ${programs[0]} of ${title}`,
  )
  console.error(
    `Install micromamba, or set these variables to the paths of the programs:\n${lines.join('\n')}`,
  )
  process.exit(1)
}
for (const [need, { title, conda }] of missing) {
  console.log(`Installing ${title} in ${condaFolder(need)}`)
  const options = ['--yes', '--quiet', '--override-channels', '--channel', 'conda-forge']
  execFileSync(micromamba, ['create', ...options, '--prefix', condaFolder(need), conda], {
    stdio: 'inherit',
  })
}
