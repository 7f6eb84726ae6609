import { BlockList, isIP } from 'node:net'
import Joi from 'joi'
import { MyelinError } from '../../../kernel/index.js'

const NAMED_RANGES = new Map([
  ['loopback', ['127.0.0.0/8', '::1']],
  ['private', ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7']],
])
const EXPECTED = 'must be an IP address, a CIDR range, "loopback" or "private"'

/** A set of IP addresses and CIDR ranges. An IPv4 entry also matches its IPv4-mapped IPv6 form. */
export class AddressList {
  /** For a config key that holds such a list. */
  static readonly schema = Joi.array()
    .items(
      Joi.string()
        .custom((entry: string) => {
          new AddressList([entry])
          return entry
        })
        .messages({ 'any.custom': EXPECTED }),
    )
    .default([])

  readonly #ranges: BlockList | undefined

  constructor(entries: readonly string[]) {
    if (!entries.length) return
    this.#ranges = new BlockList()
    for (const entry of entries.flatMap((name) => NAMED_RANGES.get(name) ?? name)) {
      const [, address = '', prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(entry) ?? []
      const bits = isIP(address) === 6 ? 128 : 32
      if (!isIP(address) || Number(prefix) > bits)
        throw new MyelinError('E_ADDRESS', `"${entry}" ${EXPECTED}.`)
      this.#ranges.addSubnet(address, Number(prefix ?? bits), bits === 32 ? 'ipv4' : 'ipv6')
    }
  }

  has(address: string): boolean {
    return this.#ranges?.check(address, address.includes(':') ? 'ipv6' : 'ipv4') ?? false
  }
}
