// Items of a Memcached with their flags, in its own protocol, so that no client library stands between.
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'

function ask(url, command) {
  const { hostname, port } = new URL(url)
  const socket = connect(Number(port), hostname)
  socket.write(`${command}\r\nquit\r\n`)
  return text(socket)
}

export async function dumpMemcached(url, keys) {
  const items = (await ask(url, `get ${keys.join(' ')}`)).matchAll(
    /^VALUE (\S+) (\d+) \d+\r\n(.*)\r\n/gm,
  )
  return Object.fromEntries([...items].map(([, key, flags, value]) => [key, { flags, value }]))
}

export async function restoreMemcached(url, dump) {
  for (const [key, { flags, value }] of Object.entries(dump)) {
    await ask(url, `set ${key} ${flags} 0 ${Buffer.byteLength(value)}\r\n${value}`)
  }
}
