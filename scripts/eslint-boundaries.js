import { existsSync, readFileSync, readdirSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'

/** `kernel` or `plugins/<name>`, and the rest of the path. */
function locate(root, path) {
  const parts = relative(root, path).split(sep)
  const depth = parts[0] === 'plugins' ? 2 : 1
  return { unit: parts.slice(0, depth).join('/'), file: parts.slice(depth).join('/') }
}

const importsByFolder = new Map()

function unitsImportedBy(root, unit) {
  const folder = join(root, unit)
  if (!importsByFolder.has(folder)) {
    const files = existsSync(folder)
      ? readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'))
      : []
    const units = files.flatMap((name) =>
      [...readFileSync(join(folder, name), 'utf8').matchAll(/(?:from |import\()'(\.[^']+index\.js)'/g)].map(
        ([, specifier]) => locate(root, resolve(folder, dirname(name), specifier)).unit,
      ),
    )
    importsByFolder.set(folder, new Set(units))
  }
  return importsByFolder.get(folder)
}

function chainTo(root, goal, chain) {
  if (chain.at(-1) === goal) return chain
  for (const next of unitsImportedBy(root, chain.at(-1))) {
    const found = !chain.includes(next) && chainTo(root, goal, [...chain, next])
    if (found) return found
  }
}

/** The kernel imports no plugin. A plugin imports the kernel and other plugins by index.ts only, without cycles. */
export const boundaries = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const own = locate(context.cwd, context.filename).unit
    const check = ({ source }) => {
      if (typeof source?.value !== 'string') return
      const report = (message) => context.report({ node: source, message })
      if (/^myelin(\/|$)/.test(source.value)) return report('Import by a relative path.')
      if (!source.value.startsWith('.')) return
      const { unit, file } = locate(context.cwd, resolve(dirname(context.filename), source.value))
      if (unit === own) return
      if (own === 'kernel') return report('The kernel imports no plugin.')
      if (file !== 'index.js') return report(`Import ${unit} through its index.`)
      const chain = chainTo(context.cwd, own, [unit])
      if (chain) report(`Import cycle: ${[own, ...chain].join(' -> ')}.`)
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    }
  },
}
