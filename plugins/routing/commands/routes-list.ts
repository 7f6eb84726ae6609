import type { Command, CommandContext } from '../../cli/index.js'
import type { Router } from '../router.js'

interface Options {
  controller?: string
  method?: string
  pattern?: string
  json?: boolean
}

export class RoutesListCommand implements Command<Options> {
  readonly name = 'mvc:routes:list'
  readonly description = 'List the routes'
  readonly options = {
    '--controller <name>': 'only controllers whose name contains this',
    '-m, --method <method>': 'only this HTTP method',
    '-p, --pattern <text>': 'only paths that contain this',
    '-j, --json': 'print JSON',
  }

  constructor(private readonly router: Router) {}

  run({ options, output }: CommandContext<Options>): void {
    const contains = (text: string | null, part = '') =>
      (text ?? '').toLowerCase().includes(part.toLowerCase())
    const routes = this.router.routes
      .map(({ name = null, path, method, controller = null, action = null, filters, origin }) => {
        const filterNames = filters.map((filter) =>
          typeof filter === 'string' ? filter : filter.name || 'anonymous',
        )
        return { name, pattern: path, method, controller, action, filters: filterNames, origin }
      })
      .filter((route) => contains(route.controller, options.controller?.replaceAll('\\', '/')))
      .filter((route) => contains(route.pattern, options.pattern))
      .filter((route) => route.method === (options.method?.toUpperCase() ?? route.method))
    if (options.json) return output.json(routes)

    output.table(
      ['Name', 'Pattern', 'Method', 'Controller', 'Action', 'Filters'],
      routes.map((row) => [
        row.name,
        row.pattern,
        row.method,
        row.controller,
        row.action,
        row.filters.join(', '),
      ]),
    )
    const counts = new Map<string, number>()
    for (const { method } of routes) counts.set(method, (counts.get(method) ?? 0) + 1)
    output.line(`\nTotal routes: ${routes.length}`)
    output.line(`Named routes: ${routes.filter((route) => route.name).length}`)
    output.line(
      `Methods: ${[...counts].map(([method, count]) => `${method}: ${count}`).join(', ')}`,
    )
  }
}
