// Runs a command with throwaway servers of its own, whose URLs are in the TEST_…_URL variables. One
// that is not installed is left out, and its variable stays as it is.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { KINDS } from '../test/support/servers/kinds.js'
import { NEEDS, isInstalled } from '../test/support/servers/programs.js'
import { Server } from '../test/support/servers/server.js'

const shared = Object.keys(KINDS).filter((name) => NEEDS[name].variable)
const words = process.argv.slice(2)
const names = words[0] === '--only' ? (words.splice(0, 2)[1] ?? '').split(',') : shared
const [command, ...args] = words
if (!command || names.some((name) => !shared.includes(name))) {
  console.error(
    `Usage: node scripts/with-servers.js [--only ${shared.join(',')}] <command> [arguments]`,
  )
  process.exit(2)
}

const servers = []
const env = { ...process.env }
let child
let interrupted = false

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => {
    interrupted = true
    child?.kill(signal)
  })
}

process.exitCode = 1
try {
  for (const name of names) {
    const { title, variable } = NEEDS[name]
    if (interrupted) break
    if (!isInstalled(name)) {
      console.error(`${title} is not installed`)
      continue
    }
    const server = await Server.create(KINDS[name])
    servers.push(server)
    env[variable] = server.url
    console.error(`${title} is at ${server.url}`)
  }
  if (!interrupted) {
    child = spawn(command, args, { env, stdio: 'inherit' })
    const [code] = await once(child, 'exit')
    process.exitCode = code ?? 1
  }
} finally {
  await Promise.all(servers.map((server) => server.remove()))
}
