import { existsSync, readFileSync, readdirSync, statSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'
import ts from 'typescript'

/** The nearest folder with a package.json, so that the rule holds wherever ESLint is run from. */
export function rootOf(path) {
  const folder = dirname(path)
  return folder === path || existsSync(join(folder, 'package.json')) ? folder : rootOf(folder)
}

/** `kernel` or `plugins/<name>`, and the rest of the path. */
function locate(root, path) {
  const parts = relative(root, path).split(sep)
  const depth = parts[0] === 'plugins' ? 2 : 1
  return { unit: parts.slice(0, depth).join('/'), file: parts.slice(depth).join('/') }
}

// An editor keeps this module loaded, so an entry lasts only until its file changes.
const parsed = new Map()

function pathsImportedBy(path) {
  const { mtimeMs, size } = statSync(path)
  const stamp = `${mtimeMs} ${size}`
  if (parsed.get(path)?.stamp !== stamp) {
    const specifiers = ts
      .preProcessFile(readFileSync(path, 'utf8'))
      .importedFiles.map(({ fileName }) => fileName)
    const paths = specifiers
      .filter((name) => name.startsWith('.'))
      .map((name) => resolve(dirname(path), name))
    parsed.set(path, { stamp, paths })
  }
  return parsed.get(path).paths
}

function pluginsImportedBy(root, unit) {
  const folder = join(root, unit)
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true }) : []
  const paths = names
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) => pathsImportedBy(join(folder, name)))
  return new Set(
    paths.map((path) => locate(root, path).unit).filter((other) => other.startsWith('plugins/')),
  )
}

/** The shortest chain of imports between two plugins, if there is one. */
function chainBetween(root, start, goal) {
  const chains = new Map([[start, [start]]])
  for (const [unit, chain] of chains) {
    if (unit === goal) return chain
    for (const next of pluginsImportedBy(root, unit))
      if (!chains.has(next)) chains.set(next, [...chain, next])
  }
}

/** Listeners that call `check` with each specifier and its node, for every kind of import. */
export function onImports(check) {
  const visit = ({ source }) => {
    const specifier = source?.quasis?.length === 1 ? source.quasis[0].value.cooked : source?.value
    if (typeof specifier === 'string') check(specifier, source)
  }
  return {
    ImportDeclaration: visit,
    ImportExpression: visit,
    ExportNamedDeclaration: visit,
    ExportAllDeclaration: visit,
    TSImportType: visit,
  }
}

/**
 * The kernel imports no plugin. A plugin imports the kernel and other plugins by index.ts only,
 * without cycles.
 */
export const boundaries = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const root = rootOf(context.filename)
    const own = locate(root, context.filename).unit
    return onImports((specifier, node) => {
      const report = (message) => context.report({ node, message })
      if (/^myelin(\/|$)/.test(specifier)) return report('Import by a relative path.')
      if (!specifier.startsWith('.')) return
      const { unit, file } = locate(root, resolve(dirname(context.filename), specifier))
      if (unit === own) return
      if (unit !== 'kernel' && !unit.startsWith('plugins/'))
        return report('Import only the kernel and plugins.')
      if (own === 'kernel') return report('The kernel imports no plugin.')
      if (file !== 'index.js') return report(`Import ${unit} through its index.`)
      const chain = unit !== 'kernel' && chainBetween(root, unit, own)
      if (chain) report(`Import cycle: ${[own, ...chain].join(' -> ')}.`)
    })
  },
}

/**
 * What is marked `@internal` is absent from the package's types, so a built-in plugin may not use
 * another's either.
 */
export const noInternals = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const root = rootOf(context.filename)
    const own = locate(root, context.filename).unit
    const { program, esTreeNodeToTSNodeMap, getSymbolAtLocation, getTypeAtLocation } =
      context.sourceCode.parserServices
    const check = (node, declaration) => {
      const source = declaration?.getSourceFile()
      if (!source || source.isDeclarationFile || !ts.isInternalDeclaration(declaration, source))
        return
      const { unit } = locate(root, source.fileName)
      if (unit !== own) context.report({ node, message: `This is internal to ${unit}.` })
    }
    return {
      MemberExpression: ({ property }) =>
        check(property, getSymbolAtLocation(property)?.valueDeclaration),
      'ObjectPattern > Property': ({ key, parent }) =>
        key.name && check(key, getTypeAtLocation(parent).getProperty(key.name)?.valueDeclaration),
      NewExpression: (node) =>
        check(
          node,
          program.getTypeChecker().getResolvedSignature(esTreeNodeToTSNodeMap.get(node))
            ?.declaration,
        ),
    }
  },
}
