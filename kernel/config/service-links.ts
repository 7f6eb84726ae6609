import type { Variables } from './dot-env.js'

const ADDRESS = /^(tcp|udp|sctp):\/\/\[?([\w.:-]+)\]?:(\d+)$/
const OF_ONE_PORT = /^(.+_PORT_\d+_(?:TCP|UDP|SCTP))(?:_PROTO|_PORT|_ADDR)?$/
const OF_THE_SERVICE = /^(.+)_SERVICE_(?:(HOST)|PORT(?:_.+)?)$/

/**
 * Whether Kubernetes set this variable because a service has that name. For `redis` it sets
 * REDIS_PORT=tcp://…, REDIS_PORT_6379_TCP with its _PROTO, _PORT and _ADDR, REDIS_SERVICE_HOST and
 * REDIS_SERVICE_PORT.
 *
 * A person may set the same names, so each counts only where the other variables agree with it.
 * NAME_PORT=tcp://… needs no such proof unless its key `takesText`.
 */
export function isServiceLink(name: string, variables: Variables, takesText = false): boolean {
  const text = variables.get(name)?.text
  if (text === undefined) return false
  const addressIn = (other: string) => ADDRESS.exec(variables.get(other)?.text ?? '')

  const ofOnePort = OF_ONE_PORT.exec(name)
  if (ofOnePort) return Boolean(addressIn(ofOnePort[1]))

  const address = name.endsWith('_PORT') && addressIn(name)
  if (address)
    return !takesText || variables.has(`${name}_${address[3]}_${address[1].toUpperCase()}`)

  const [, service, isHost] = OF_THE_SERVICE.exec(name) ?? []
  if (!service) return false
  const links = [...variables.keys()]
    .filter((other) => other.startsWith(`${service}_PORT`))
    .map(addressIn)
  return links.some((link) => link?.[isHost ? 2 : 3] === text)
}
