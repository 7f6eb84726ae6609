// Compares the members of object types. `comparison` is a Comparison, and each result is a list of
// faults.
import { within } from './signatures.js'

/** A program builds or implements the type, and hands it to Myelin. */
export function builtShapeFits(comparison, released, current) {
  const added = [...current.members].filter(
    ([name, member]) => !released.members.has(name) && !member.isOptional,
  )
  const faults = eachReleased(released, current, (old, now) => [
    ...(old.isOptional && !now.isOptional ? ['is now required'] : []),
    ...memberFits(comparison, old, now),
  ])
  const bases = basesFit(comparison, released, current)
  return [...faults, ...added.map(([name]) => `${name}: is new and required`), ...bases]
}

/** Myelin builds the type, and a program uses it or extends it. */
export function usedShapeFits(comparison, current, released) {
  const faults = eachReleased(released, current, (old, now) => {
    const isSetByProgram = released.isClass && (old.isMethod ? old.isAbstract : !old.isReadonly)
    const fitting = memberFits(comparison, now, old)
    return [
      ...(now.isOptional && !old.isOptional ? ['is now optional'] : []),
      ...(now.isReadonly && !old.isReadonly && !old.isMethod ? ['is now read-only'] : []),
      ...(now.isProtected && !old.isProtected ? ['is now protected'] : []),
      ...(isSetByProgram && !fitting.length ? memberFits(comparison, old, now) : fitting),
    ]
  })
  for (const [name, now] of current.members) {
    if (now.isAbstract && !released.members.get(name)?.isAbstract)
      faults.push(`${name}: must now be implemented`)
    if (name === 'constructor' && !released.members.has(name) && !now.types.some(takesNothing)) {
      faults.push('constructor: now needs arguments')
    }
  }
  return [...faults, ...basesFit(comparison, current, released)]
}

function takesNothing({ node }) {
  return node.parameters.every((parameter) => parameter.questionToken || parameter.dotDotDotToken)
}

function eachReleased(released, current, compare) {
  return [...released.members].flatMap(([name, old]) => {
    const now = current.members.get(name)
    return within(name, now ? compare(old, now) : ['is gone'])
  })
}

function memberFits(comparison, given, wanted) {
  return comparison.overloadsFit(given.types, wanted.types, wanted.isOptional)
}

function basesFit(comparison, given, wanted) {
  const unmet = wanted.bases.filter((base) =>
    given.bases.every((other) => comparison.fits(other, base).length),
  )
  return unmet.map((base) => `${base.isReleased ? 'no longer' : 'now'} extends ${base.text}`)
}
