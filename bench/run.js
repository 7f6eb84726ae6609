// Runs the suites that are named, or all of them, and prints Markdown tables. See
// docs/production/performance.md.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { cpus } from 'node:os'
import { fileURLToPath } from 'node:url'

/** The throwaway servers that run while a suite does. The other suites need none. */
const SERVERS = { orm: 'postgres,mysql', request: 'postgres' }

const pathOf = (file) => fileURLToPath(new URL(file, import.meta.url))

const known = readdirSync(new URL('suites', import.meta.url)).map((file) =>
  file.replace(/\.js$/, ''),
)
const names = process.argv.length > 2 ? process.argv.slice(2) : known
const unknown = names.find((name) => !known.includes(name))
if (unknown) {
  console.error(`There is no suite "${unknown}". Choose from: ${known.join(', ')}.`)
  process.exit(2)
}

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}`)
for (const name of names) {
  const servers = SERVERS[name]
    ? [pathOf('../scripts/with-servers.js'), '--only', SERVERS[name], process.execPath]
    : []
  const suite = spawn(process.execPath, [...servers, pathOf('harness/run-suite.js'), name], {
    stdio: 'inherit',
  })
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.removeAllListeners(signal).on(signal, () => suite.kill(signal))
  const [code] = await once(suite, 'exit')
  if (code !== 0) process.exit(code ?? 1)
}
