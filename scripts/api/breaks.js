import ts from 'typescript'
import { Comparison, isSameNamedType } from './comparison.js'
import { ancestorsOf, shapeOf, shapeOfDeclaration } from './members.js'
import { Report } from './report.js'
import { builtShapeFits, usedShapeFits } from './shapes.js'
import { pairTypeParameters, within } from './signatures.js'
import { Type, hasModifier, typeOf } from './type.js'

/**
 * Gives a line for each way in which a program that compiles against the released API report would
 * not compile now.
 */
export function findBreaks(releasedMarkdown, currentMarkdown) {
  const released = new Report(releasedMarkdown, { isReleased: true })
  const current = new Report(currentMarkdown)
  const comparison = new Comparison()
  const names = [...released.exports.keys()]
  const faults = names.flatMap((name) =>
    within(name, valueFaults(comparison, name, released, current)),
  )

  const compareUsedTypes = () => {
    for (const { name, direction } of comparison.uses.take()) {
      const [old, now] = [released, current].map((report) => typeIn(declarationsOf(report, name)))
      if (old && now) faults.push(...within(name, typeFaults(comparison, old, now, direction)))
    }
  }
  for (const name of names)
    if (declarationsOf(released, name).some(isClass)) comparison.uses.add(name, 'out')
  compareUsedTypes()
  // A type that nothing mentions may go either way.
  for (const name of names.filter((it) => !comparison.uses.has(it))) {
    comparison.uses.add(name, 'in')
    comparison.uses.add(name, 'out')
  }
  compareUsedTypes()
  return [...new Set(faults)].sort()
}

const isClass = ({ node }) => ts.isClassDeclaration(node)
const isAlias = ({ node }) => ts.isTypeAliasDeclaration(node)
const isType = (it) => isClass(it) || isAlias(it) || ts.isInterfaceDeclaration(it.node)
const typeIn = (declarations) => declarations.find(isClass) ?? declarations.find(isType)

function declarationsOf(report, exported) {
  return report.declarationsOf(report.exports.get(exported)).map((node) => new Type(report, node))
}

/** The overloads of a function, or the type of a constant. */
function valuesIn(declarations) {
  const constants = declarations.filter(({ node }) => ts.isVariableDeclaration(node))
  return [
    ...constants.map((it) => it.at(typeOf(it.node))),
    ...declarations.filter(({ node }) => ts.isFunctionLike(node)),
  ]
}

function valueFaults(comparison, name, released, current) {
  if (!current.exports.has(name)) return ['is gone']
  const [before, after] = [released, current].map((report) => declarationsOf(report, name))
  if (before.length === 0) {
    const [old, now] = [released, current].map((report) =>
      report.originOf(report.exports.get(name)),
    )
    return old === now ? [] : [`is no longer ${old}`]
  }
  if (before.some(isClass) && !after.some(isClass)) return ['is no longer a class']
  if (before.some(isType) && !after.some(isType)) return ['is no longer a type']
  const [old, now] = [before, after].map(valuesIn)
  return old.length && !now.length ? ['is no longer a value'] : comparison.overloadsFit(now, old)
}

function typeFaults(comparison, unpairedOld, unpairedNow, direction) {
  const [old, now, faults] = pairTypeParameters(comparison, unpairedOld, unpairedNow)
  if (isAlias(old) && isAlias(now)) {
    const [given, wanted] = direction === 'in' ? [old, now] : [now, old]
    return [...faults, ...comparison.fits(bodyOf(given), bodyOf(wanted))]
  }
  const [oldShape, newShape] = [old, now].map((it) =>
    isAlias(it) ? shapeOf(bodyOf(it)) : shapeOfDeclaration(it),
  )
  if (!oldShape || !newShape) return ['is another kind of type']
  if (direction === 'in' && !oldShape.isClass)
    return [...faults, ...builtShapeFits(comparison, oldShape, newShape)]
  return [
    ...faults,
    ...usedShapeFits(comparison, newShape, oldShape),
    ...(oldShape.isClass ? classFaults(old, now) : []),
  ]
}

const bodyOf = (alias) => alias.at(alias.node.type)

/** What `new` and `instanceof` depend on. */
function classFaults(old, now) {
  const [wasAbstract, isAbstract] = [old, now].map(({ node }) =>
    hasModifier(node, ts.SyntaxKind.AbstractKeyword),
  )
  const exported = ancestorsOf(old).filter(
    ({ report, name }) => report.exportedNamesOf(name).length,
  )
  const lost = exported.filter(
    (base) => !ancestorsOf(now).some((other) => isSameNamedType(base, other)),
  )
  return [
    ...(isAbstract && !wasAbstract ? ['is now abstract'] : []),
    ...lost.map(({ name }) => `no longer extends ${name}`),
  ]
}
