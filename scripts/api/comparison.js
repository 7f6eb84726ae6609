import ts from 'typescript'
import { alternativesOf, ancestorsOf, isStringLiteral, shapeOf } from './members.js'
import { builtShapeFits, usedShapeFits } from './shapes.js'
import { byAge, signatureFits } from './signatures.js'
import { Uses } from './uses.js'

const { SyntaxKind } = ts

/** Programs pass these on, but get them from Myelin and build none. So they may gain members. */
const BUILT_BY_MYELIN = [
  'myelin PluginContext',
  'myelin/orm Dialect',
  'myelin/redis RedisConnection',
  'myelin/routing Route',
]

/**
 * Their argument goes the other way: a program binds a value to a token, and passes a function its
 * parameters.
 */
const REVERSING = ['inversify ServiceIdentifier', 'Parameters']

/**
 * Tells whether a type of one report fits a type of the other. The compiler cannot: it takes the
 * classes of two reports for strangers, and lets a method narrow its parameters. What is not
 * understood here must keep its structure.
 */
export class Comparison {
  uses = new Uses()
  #underWay = []
  #known = new Map()

  /**
   * Gives the faults that keep `given` from standing where `wanted` does. One is released, and the
   * other current.
   */
  fits(given, wanted, isOptional = false) {
    // A recursive type fits if nothing else is wrong with it.
    if (this.#underWay.some(([a, b]) => a === given.node && b === wanted.node)) return []
    const key = [given.isReleased, isOptional, given.key, wanted.key].join('\n')
    if (!this.#known.has(key)) {
      this.#underWay.push([given.node, wanted.node])
      this.#known.set(key, this.#unionFits(given, wanted, isOptional))
      this.#underWay.pop()
    }
    return this.#known.get(key)
  }

  /** Each of `wanted` must be met by one of `given`. */
  overloadsFit(given, wanted, isOptional) {
    return wanted.flatMap((one) =>
      closest(one, given, (other) => this.fits(other, one, isOptional)),
    )
  }

  #note(reference, direction) {
    if (!reference.isReleased) return
    for (const name of reference.report.exportedNamesOf(reference.name))
      this.uses.add(name, direction)
  }

  #unionFits(given, wanted, isOptional) {
    const onAlias = (alias) => this.#note(alias, given.isReleased ? 'in' : 'out')
    let [givens, wanteds] = [given, wanted].map((type) => alternativesOf(type, onAlias))
    if (isOptional) givens = givens.filter(({ text }) => text !== 'undefined')
    // A set of words, such as the types of column, may grow and may not shrink, whichever way it
    // goes.
    const isWords = wanteds.length > 1 && [...givens, ...wanteds].every(isStringLiteral)
    if (isWords && wanted.isReleased) [givens, wanteds] = [wanteds, givens]

    return givens.flatMap((one) => {
      const faults = closest(one, wanteds, (other) => this.#oneFits(one, other))
      if (faults) return faults
      if (givens.length > 1 || wanteds.length > 1) {
        return [one.isReleased ? `${one.text} is no longer allowed` : `may now be ${one.text}`]
      }
      const [released, current] = byAge(one, wanteds[0])
      return [`${released.text} has become ${current.text}`]
    })
  }

  /** Gives nothing for types that are not even alike. */
  #oneFits(given, wanted) {
    if (isPlainlyWithin(given, wanted)) return []
    if (given.variable || wanted.variable)
      return given.variable === wanted.variable ? [] : undefined
    if (ts.isFunctionLike(given.node) && ts.isFunctionLike(wanted.node)) {
      return isConstructor(given) === isConstructor(wanted)
        ? signatureFits(this, given, wanted)
        : undefined
    }
    if (given.array && wanted.array) {
      if (given.array.isReadonly && !wanted.array.isReadonly) return undefined
      return this.fits(given.array.element, wanted.array.element)
    }
    return (
      this.#exportFits(given, wanted) ??
      this.#shapeFits(given, wanted) ??
      this.#structureFits(given, wanted) ??
      this.#memberFits(given, wanted)
    )
  }

  /** An intersection stands wherever one of its members does. */
  #memberFits(given, wanted) {
    if (!ts.isIntersectionTypeNode(given.node)) return undefined
    const fits = (member) => this.fits(given.at(member), wanted).length === 0
    return given.node.types.some(fits) ? [] : undefined
  }

  /** An export is compared once, under its own name. Here it is only noted which way it goes. */
  #exportFits(given, wanted) {
    if (!given.declaration || !wanted.declaration) return undefined
    const same = [given, ...ancestorsOf(given.declaration)].find((type) =>
      isSameNamedType(type, wanted),
    )
    if (!same) return undefined
    const [released] = byAge(same, wanted)
    const isMyelins = released.report
      .exportedNamesOf(released.name)
      .some((name) => BUILT_BY_MYELIN.includes(name))
    this.#note(released, given.isReleased && !isMyelins ? 'in' : 'out')
    const [givens, wanteds] = [same, wanted].map((type) =>
      [...type.declaration.bindings.values()].filter((it) => it.node),
    )
    const count = Math.min(
      Math.max(same.args.length, wanted.args.length),
      givens.length,
      wanteds.length,
    )
    return givens.slice(0, count).flatMap((argument, index) => this.fits(argument, wanteds[index]))
  }

  #shapeFits(given, wanted) {
    const [a, b] = [given, wanted].map(shapeOf)
    if (!a || !b) return undefined
    if (!given.isReleased) return usedShapeFits(this, a, b)
    if (!a.isClass) return builtShapeFits(this, a, b)
    // A program passes an instance that Myelin made. One of an exported class does not stand in for
    // another class.
    return b.isClass && given.report.exportedNamesOf(given.name).length
      ? undefined
      : usedShapeFits(this, b, a)
  }

  /** Both must be written alike, and then their parts must fit. */
  #structureFits(given, wanted) {
    if (given.origin || wanted.origin)
      return given.origin === wanted.origin ? this.#argsFit(given, wanted) : undefined
    const [a, b] = [given, wanted].map(withOwnVariables)
    const [givens, wanteds] = [a, b].map(({ node }) => childrenOf(node))
    const isAlike = a.node.kind === b.node.kind && a.node.operator === b.node.operator
    if (!isAlike || a.declaration || givens.length !== wanteds.length) return undefined
    if (givens.length === 0) return wordOf(a.node) === wordOf(b.node) ? [] : undefined

    const faults = []
    for (const [index, node] of givens.entries()) {
      const [one, other] = [a.at(node), b.at(wanteds[index])]
      if (ts.isTypeNode(node) && ts.isTypeNode(other.node) && !ts.isLiteralTypeNode(a.node)) {
        faults.push(...this.#partFits(a.node, one, other))
      } else {
        const found = this.#structureFits(one, other)
        if (!found) return undefined
        faults.push(...found)
      }
    }
    return faults
  }

  #partFits(parent, given, wanted) {
    const [released, current] = byAge(given, wanted)
    if (parent.operator === SyntaxKind.KeyOfKeyword) return this.fits(current, released)
    const faults = this.fits(given, wanted)
    const isTest = given.node === parent.checkType || given.node === parent.extendsType
    return isTest && !faults.length ? this.fits(wanted, given) : faults
  }

  #argsFit(given, wanted) {
    if (given.args.length !== wanted.args.length) return undefined
    return given.args.flatMap((argument, index) => {
      const isLeftOut = index === 1 && ['Omit', 'Exclude'].includes(given.origin)
      const other = wanted.args[index]
      if (isLeftOut)
        return leavesOutSame(given, wanted) ? [] : [`${given.origin} leaves out other types`]
      return REVERSING.includes(given.origin)
        ? this.fits(other, argument)
        : this.fits(argument, other)
    })
  }
}

/**
 * The fewest faults that `compare` finds in any candidate. One that is written like `type` is
 * likely to have none.
 */
function closest(type, candidates, compare) {
  let fewest
  for (const candidate of candidates.toSorted(
    (a, b) => (b.text === type.text) - (a.text === type.text),
  )) {
    const faults = compare(candidate)
    if (faults && (!fewest || faults.length < fewest.length)) fewest = faults
    if (fewest?.length === 0) break
  }
  return fewest
}

/** `Exclude<keyof T, …>` may also leave out names that the released `T` did not have. */
function leavesOutSame(a, b) {
  const [[keys, released], [, current]] = byAge(a, b).map(({ args }) => args)
  if (released.text === current.text) return true
  const isKeys = keys.node.operator === SyntaxKind.KeyOfKeyword
  const members = isKeys && shapeOf(keys.at(keys.node.type))?.members
  if (!members) return false
  const leftOut = (names) =>
    alternativesOf(names)
      .filter((name) => !isStringLiteral(name) || members.has(name.node.literal.text))
      .map(({ text }) => text.replaceAll('"', "'"))
  return String(leftOut(released).sort()) === String(leftOut(current).sort())
}

/** Whether two references name the same export, or the same global or library type. */
export function isSameNamedType(a, b) {
  if (a.origin || b.origin) return a.origin === b.origin
  const names = b.report.exportedNamesOf(b.name)
  return a.report.exportedNamesOf(a.name).some((name) => names.includes(name))
}

function isPlainlyWithin(given, wanted) {
  // A program may have used a released `any` as anything at all.
  if (wanted.text === 'any') return !wanted.isReleased || given.text === 'any'
  if (
    wanted.text === 'unknown' ||
    given.text === 'never' ||
    (given.text === 'any' && !given.isReleased)
  )
    return true
  if (wanted.text === 'void')
    return given.origin !== 'Promise' && (wanted.isReleased || given.text === 'void')
  if (wanted.text === 'string') return given.text === 'string' || /^['"`]/.test(given.text)
  if (wanted.text === 'number') return /^(number|-?\d[\d.]*)$/.test(given.text)
  if (wanted.text === 'boolean') return /^(boolean|true|false)$/.test(given.text)
  return (
    wanted.text === 'object' && Boolean(shapeOf(given) ?? given.array ?? given.origin === 'Record')
  )
}

function isConstructor({ node }) {
  return (
    ts.isConstructorTypeNode(node) ||
    ts.isConstructSignatureDeclaration(node) ||
    ts.isConstructorDeclaration(node)
  )
}

function childrenOf(node) {
  const children = []
  node.forEachChild((child) => void children.push(child))
  return children
}

/** Without the quotes of a literal, which the report writes either way. */
function wordOf(node) {
  return node.text ?? node.getText()
}

/** Binds the key of a mapped type and the `infer` names of a conditional one, which may hide a declaration. */
function withOwnVariables(type) {
  const inferred = (node) =>
    ts.isInferTypeNode(node) ? [node.typeParameter] : childrenOf(node).flatMap(inferred)
  const { node } = type
  const own = ts.isMappedTypeNode(node)
    ? [node.typeParameter]
    : node.extendsType
      ? inferred(node.extendsType)
      : []
  return type.with(own.map(({ name }) => [name.text, name.text]))
}
