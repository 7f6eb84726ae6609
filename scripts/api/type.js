import ts from 'typescript'

const { SyntaxKind } = ts
const texts = new WeakMap()
const isTypeDeclaration = (node) =>
  ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)

export const hasModifier = (node, kind) =>
  Boolean(node.modifiers?.some((modifier) => modifier.kind === kind))

/**
 * A type or a declaration as a report writes it, with what the type parameters around it stand for.
 */
export class Type {
  #key

  /**
   * `bindings` maps a type parameter to a Type, or to a name that it shares with its partner in the
   * other report.
   */
  constructor(report, node, bindings = new Map()) {
    this.report = report
    this.node = node
    this.bindings = bindings
  }

  get isReleased() {
    return this.report.isReleased
  }

  get text() {
    if (!texts.has(this.node)) texts.set(this.node, this.node.getText().replace(/\s+/g, ' '))
    return texts.get(this.node)
  }

  /** Two types of one report with the same key mean the same. */
  get key() {
    if (this.#key) return this.#key
    const words = new Set(this.text.match(/\w+/g))
    const used = [...this.bindings].filter(([name]) => words.has(name))
    return (this.#key = `${this.text} {${used.map(([name, bound]) => `${name} = ${bound.key ?? bound}`)}}`)
  }

  /** Another node in the same scope. */
  at(node) {
    return new Type(this.report, node, this.bindings)
  }

  with(bindings) {
    return new Type(this.report, this.node, new Map([...this.bindings, ...bindings]))
  }

  /** The name that it refers to, if it is a reference. */
  get name() {
    if (ts.isTypeReferenceNode(this.node)) return this.node.typeName.getText()
    return ts.isExpressionWithTypeArguments(this.node) ? this.node.expression.getText() : undefined
  }

  get args() {
    return (this.node.typeArguments ?? []).map((node) => this.at(node))
  }

  /** The shared name of the type parameter that it is, if it is one. */
  get variable() {
    const bound = this.bindings.get(this.name)
    return typeof bound === 'string' ? bound : undefined
  }

  /**
   * The class, interface or alias that it names, with its type parameters bound to the arguments.
   */
  get declaration() {
    const node =
      !this.bindings.has(this.name) && this.report.declarationsOf(this.name).find(isTypeDeclaration)
    if (!node) return undefined
    const declaration = new Type(this.report, node)
    for (const [index, parameter] of (node.typeParameters ?? []).entries()) {
      const fallback = parameter.default ? declaration.at(parameter.default) : 'missing'
      declaration.bindings.set(parameter.name.text, this.args[index] ?? fallback)
    }
    return declaration
  }

  /** Where it comes from, if it names a global or a library's type. */
  get origin() {
    const isForeign = this.name && !this.bindings.has(this.name) && !this.declaration
    return isForeign ? this.report.originOf(this.name) : undefined
  }

  /** What it stands for, behind parentheses, aliases, bound type parameters and `typeof`. */
  resolved(onAlias) {
    const { node, report, declaration } = this
    const bound = this.bindings.get(this.name)
    if (bound instanceof Type) return bound.resolved(onAlias)
    if (ts.isParenthesizedTypeNode(node) || ts.isNamedTupleMember(node))
      return this.at(node.type).resolved(onAlias)
    if (declaration && ts.isTypeAliasDeclaration(declaration.node)) {
      onAlias?.(this)
      return declaration.at(declaration.node.type).resolved(onAlias)
    }
    const loosened = declaration && loosenedBy(declaration.node)
    if (loosened) return declaration.at(loosened).resolved(onAlias)
    const value =
      ts.isTypeQueryNode(node) && report.declarationsOf(node.exprName.getText()).find(isValue)
    if (!value) return this
    return new Type(report, ts.isVariableDeclaration(value) ? typeOf(value) : value).resolved(
      onAlias,
    )
  }

  /** The element of an array type, and whether the array is read-only. */
  get array() {
    const { node, origin } = this
    if (ts.isArrayTypeNode(node)) return { element: this.at(node.elementType), isReadonly: false }
    if (origin === 'Array' || origin === 'ReadonlyArray')
      return { element: this.args[0], isReadonly: origin !== 'Array' }
    const inner = node.operator === SyntaxKind.ReadonlyKeyword && this.at(node.type).array
    return inner ? { ...inner, isReadonly: true } : undefined
  }
}

/** The base of an interface that only makes members `any`. Each of the two fits the other. */
function loosenedBy(node) {
  const bases = ts.isInterfaceDeclaration(node) ? (node.heritageClauses?.[0].types ?? []) : []
  const isAny = (member) => member.type?.kind === SyntaxKind.AnyKeyword
  return bases.length === 1 && node.members.length > 0 && node.members.every(isAny) && bases[0]
}

function isValue(node) {
  return ts.isVariableDeclaration(node) || ts.isFunctionDeclaration(node)
}

/**
 * The node that gives the type of a constant or a property. One that is a literal has only its
 * initializer.
 */
export function typeOf(node) {
  return node.type ?? node.initializer ?? node.parameters?.[0]?.type
}
