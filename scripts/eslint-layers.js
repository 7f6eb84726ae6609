import { dirname, relative, resolve, sep } from 'node:path'
import { onImports, rootOf } from './eslint-boundaries.js'

/**
 * Inside `folder`, a layer imports only from itself and the layers before it, types included. Each
 * layer is a list of subfolders or files. The folder's other files stand above them all.
 */
export const layers = {
  meta: {
    type: 'problem',
    schema: [{ type: 'object', required: ['folder', 'layers'] }],
  },
  create(context) {
    const [{ folder, layers }] = context.options
    const base = resolve(rootOf(context.filename), folder)
    const placeOf = (path) => {
      const [first, ...rest] = relative(base, path).split(sep)
      const name = first.replace(/\.[jt]s$/, '')
      const level = layers.findIndex((layer) => layer.includes(name))
      return { name, level: level < 0 ? layers.length : level, isFolder: rest.length > 0 }
    }
    const own = placeOf(context.filename)
    if (own.isFolder && own.level === layers.length) {
      const message = `Give ${folder}/${own.name} a layer in eslint.config.js.`
      return { Program: (node) => context.report({ node, message }) }
    }
    return onImports((specifier, node) => {
      if (!specifier.startsWith('.')) return
      const { name, level } = placeOf(resolve(dirname(context.filename), specifier))
      if (name !== '..' && level > own.level)
        context.report({
          node,
          message: `${own.name} is below ${name}, and cannot import from it.`,
        })
    })
  },
}
