import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { afterThisTest } from '../clean-up.js'

/**
 * Stands before the server at `url`, for the current test. New connections go to `target`, which may be changed. A
 * connection falls silent for good when its client sends text that matches `silentAt`.
 */
export async function relayTo(url) {
  const relay = { target: url, silentAt: undefined, url: undefined }
  const sockets = []
  const server = createServer((near) => {
    const { hostname, port } = new URL(relay.target)
    const far = connect(Number(port), hostname)
    let isSilent = false
    near.on('data', (data) => {
      isSilent ||= Boolean(relay.silentAt?.test(data.toString('latin1')))
      if (!isSilent) far.write(data)
    })
    far.on('data', (data) => near.write(data))
    near.on('error', () => {}).on('close', () => far.destroy())
    far.on('error', () => {}).on('close', () => near.end())
    sockets.push(near)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  afterThisTest(() => {
    server.close()
    for (const socket of sockets) socket.destroy()
  })
  relay.url = Object.assign(new URL(url), {
    hostname: '127.0.0.1',
    port: server.address().port,
  }).href
  return relay
}
