import { MyelinError } from '../errors.js'
import type { Plugin } from './plugin.js'

/** Puts each plugin after those it `requires` or comes `after`. Otherwise the given order holds. */
export function orderPlugins(plugins: Map<string, Plugin>): Plugin[] {
  const ordered = new Set<Plugin>()
  const visit = (name: string, chain: string[]) => {
    const plugin = plugins.get(name)
    if (!plugin || ordered.has(plugin)) return
    if (chain.includes(name)) {
      const cycle = [...chain.slice(chain.indexOf(name)), name].join(' -> ')
      throw new MyelinError(
        'E_PLUGIN_CYCLE',
        `${cycle}. Remove one of these from its "requires" or "after".`,
      )
    }
    for (const earlier of [...(plugin.requires ?? []), ...(plugin.after ?? [])])
      visit(earlier, [...chain, name])
    ordered.add(plugin)
  }
  for (const name of plugins.keys()) visit(name, [])
  return [...ordered]
}
