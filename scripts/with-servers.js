// Runs a command with throwaway servers of its own, whose URLs are in the TEST_…_URL variables. One that is not
// installed is left out, and its variable stays as it is.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { KINDS } from '../test/support/servers/kinds.js'
import { NEEDS, isInstalled } from '../test/support/servers/programs.js'
import { Server } from '../test/support/servers/server.js'

const [command, ...args] = process.argv.slice(2)
if (!command) {
  console.error('Usage: node scripts/with-servers.js <command> [arguments]')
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
  for (const [name, kind] of Object.entries(KINDS)) {
    const { title, variable } = NEEDS[name]
    if (interrupted || !variable) continue
    if (!isInstalled(name)) {
      console.log(`${title} is not installed`)
      continue
    }
    const server = await Server.create(kind)
    servers.push(server)
    env[variable] = server.url
    console.log(`${title} is at ${server.url}`)
  }
  if (!interrupted) {
    child = spawn(command, args, { env, stdio: 'inherit' })
    const [code] = await once(child, 'exit')
    process.exitCode = code ?? 1
  }
} finally {
  await Promise.all(servers.map((server) => server.remove()))
}
