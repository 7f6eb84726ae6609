// Prints the apt packages that the whole test suite needs and this machine lacks. It uses nothing but Node itself.
import { NEEDS, findProgram } from '../test/support/servers/programs.js'

// sqlite3 is compiled wherever its prebuilt binary cannot be downloaded or loaded.
const compiler = ['g++', 'make', 'python3'].map((name) => ({ programs: [name], apt: name }))

const missing = [...Object.values(NEEDS), ...compiler].filter(({ apt, programs }) => apt && !findProgram(...programs))
console.log(missing.map(({ apt }) => apt).join(' '))
