// Redis in other shapes than the plain one of ownServer('redis'). Each server lasts for the current test.
import { afterThisTest } from '../clean-up.js'
import { eventually } from '../process.js'
import { KINDS } from './kinds.js'
import { Server, freePort } from './server.js'

const words = (text) => text.split(' ')

async function start(kind, options) {
  const server = await Server.create({ ...KINDS.redis, ...kind }, options)
  afterThisTest(() => server.remove())
  const cli = async (...args) => {
    const secure = server.certificate ? ['--tls', '--cacert', server.certificate] : []
    const identity = server.certificate ? ['--cert', server.certificate, '--key', server.key] : []
    const password = options?.password ? ['-a', options.password] : []
    const login = ['-h', '127.0.0.1', '-p', server.port, ...secure, ...identity, ...password]
    return (await server.run('redis-cli', [...login, ...args].map(String))).stdout.trim()
  }
  return Object.assign(server, { address: `127.0.0.1:${server.port}`, cli })
}

/** A server with `address` and `cli(...args)`. With `tls` it speaks nothing else. `args` go to redis-server. */
export function ownRedis({ tls = false, password, args = [] } = {}) {
  const secure = ({ port, certificate, key }) => [
    ...words(`--port 0 --tls-port ${port} --tls-auth-clients optional`),
    ...['--tls-cert-file', certificate, '--tls-key-file', key, '--tls-ca-cert-file', certificate],
  ]
  const command = (server) => [
    ...KINDS.redis.command(server),
    ...(tls ? secure(server) : []),
    ...(password ? ['--requirepass', password] : []),
    ...args,
  ]
  return start(
    { command, url: (port) => `${tls ? 'rediss' : 'redis'}://127.0.0.1:${port}` },
    { tls, password },
  )
}

/** Three masters. `addresses` is the value for `redis.cluster`. The keys `b`, `c` and `a` live on `nodes` 0, 1 and 2. */
export async function ownCluster({ password } = {}) {
  const nodes = []
  for (const slots of ['0 5460', '5461 10922', '10923 16383']) {
    const bus = await freePort()
    const args = words(
      `--cluster-enabled yes --cluster-port ${bus} --cluster-require-full-coverage no`,
    )
    const node = await ownRedis({ password, args })
    await node.cli('cluster', 'addslotsrange', ...words(slots))
    for (const other of nodes) await other.cli('cluster', 'meet', '127.0.0.1', node.port, bus)
    nodes.push(node)
  }
  for (const node of nodes) {
    await eventually(async () =>
      /cluster_state:ok.*cluster_slots_ok:16384/s.test(await node.cli('cluster', 'info')),
    )
  }
  return { nodes, addresses: nodes.map((node) => node.address) }
}

/** A sentinel that watches `master` under the name "main", and fails over only when it is told to. */
export function ownSentinel(master, { password } = {}) {
  const lines = [
    `sentinel monitor main 127.0.0.1 ${master.port} 1`,
    'sentinel down-after-milliseconds main 600000',
  ]
  if (password) lines.push(`requirepass ${password}`)
  const kind = {
    // A sentinel rewrites its file, so the file must belong to the server's user.
    prepare: (server) => server.run('tee', ['sentinel.conf'], `${lines.join('\n')}\n`),
    ready: /\+monitor master/,
    command: ({ port }) =>
      words(`redis-server sentinel.conf --sentinel --bind 127.0.0.1 --port ${port}`),
  }
  return start(kind, { password })
}
