// Installs the apt packages that the whole test suite needs and this machine lacks. It uses nothing
// but Node itself.
import { NEEDS, findProgram } from '../test/support/servers/programs.js'
import { installWithoutServices } from './apt.js'

// sqlite3 is compiled wherever its prebuilt binary cannot be downloaded or loaded.
const compiler = ['g++', 'make', 'python3'].map((name) => ({ programs: [name], apt: name }))
const missing = [...Object.values(NEEDS), ...compiler].filter(
  ({ apt, programs }) => apt && !findProgram(...programs),
)
const packages = missing.map(({ apt }) => apt)

if (packages.length && (process.getuid?.() !== 0 || !findProgram('apt-get'))) {
  console.error(`Install these, or run this as root on a system with apt: ${packages.join(' ')}`)
  process.exit(1)
}
// Ctrl-C ends apt, and this process lives to clean up.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1))
if (packages.length) installWithoutServices(packages)
