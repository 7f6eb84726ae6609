import { isIPv6 } from 'node:net'

/**
 * Gives what an address is counted as: itself for IPv4, and its network for IPv6, where one client
 * holds many.
 */
export type NetworkOf = (address: string) => string
export type NetworkReader = (ipv6Prefix: number) => NetworkOf

/** Ranges whose last 32 bits are the address of an IPv4 client. */
const WRAPPED_IPV4 = ['ipv4Mapped', 'rfc6052']

export async function loadNetworkReader(): Promise<NetworkReader> {
  const [{ default: ipaddr }, { LRUCache }] = await Promise.all([
    import('ipaddr.js'),
    import('lru-cache'),
  ])

  function networkOf(address: string, prefix: number): string {
    if (!isIPv6(address)) return address
    const [withoutZone] = address.split('%')
    const parsed = ipaddr.IPv6.parse(withoutZone)
    if (WRAPPED_IPV4.includes(parsed.range())) return parsed.toByteArray().slice(-4).join('.')
    return `${ipaddr.IPv6.networkAddressFromCIDR(`${withoutZone}/${prefix}`)}/${prefix}`
  }

  return (prefix) => {
    // Parsing costs more than all else that a limiter does in memory.
    const recent = new LRUCache<string, string>({
      max: 1000,
      memoMethod: (address) => networkOf(address, prefix),
    })
    return (address) => (address.includes(':') ? recent.memo(address) : address)
  }
}
