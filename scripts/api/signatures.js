// Compares functions, methods and type parameters. `comparison` is a Comparison, and each result is
// a list of faults.
import ts from 'typescript'

export const byAge = (a, b) => (a.isReleased ? [a, b] : [b, a])

const isThis = (parameter) => parameter.name.getText() === 'this'
const isRequired = (parameter) => parameter && !parameter.questionToken && !parameter.dotDotDotToken

export const within = (place, faults) => faults.map((fault) => `${place}: ${fault}`)

/**
 * Makes the type parameters of two declarations stand for the same types, by position. Gives both,
 * and the faults.
 */
export function pairTypeParameters(comparison, a, b) {
  let [released, current] = byAge(a, b)
  const [before, after] = [released, current].map(({ node }) => node.typeParameters ?? [])
  const shared = before.map(({ name, pos }) => `${name.text} at ${pos}`)
  released = released.with(before.map(({ name }, index) => [name.text, shared[index]]))
  current = current.with([])
  for (const [index, { name, constraint, default: fallback = constraint }] of after.entries()) {
    // A released program gives no argument for a new one.
    current.bindings.set(
      name.text,
      shared[index] ?? (fallback ? current.at(fallback) : `new ${name.text}`),
    )
  }

  const faults = before.flatMap((old, index) => {
    const now = after[index]
    const place = `type parameter ${old.name.text}`
    if (!now) return [`${place} is gone`]
    if (now.constraint && !old.constraint) return [`${place} has a new constraint`]
    if (old.default && !now.default) return [`${place} has lost its default`]
    const fit = (part) =>
      old[part] && now[part] ? comparison.fits(released.at(old[part]), current.at(now[part])) : []
    return within(place, [...fit('constraint'), ...fit('default')])
  })
  // A call infers its type arguments, unless it spells them all out.
  const isInferred = before.length === 0 && ts.isFunctionLike(current.node)
  const added = after.slice(before.length).filter((parameter) => !parameter.default && !isInferred)
  faults.push(...added.map(({ name }) => `the new type parameter ${name.text} has no default`))
  return [...(a.isReleased ? [released, current] : [current, released]), faults]
}

/** Whether the function `given` can be called in every way that `wanted` can. */
export function signatureFits(comparison, unpairedGiven, unpairedWanted) {
  const [given, wanted, faults] = pairTypeParameters(comparison, unpairedGiven, unpairedWanted)
  faults.push(...thisFits(comparison, given, wanted), ...parametersFit(comparison, given, wanted))
  if (!given.node.type || !wanted.node.type) return faults
  return [
    ...faults,
    ...within('result', comparison.fits(given.at(given.node.type), wanted.at(wanted.node.type))),
  ]
}

function thisFits(comparison, given, wanted) {
  const [needed, passed] = [given, wanted].map(({ node }) => node.parameters.find(isThis))
  if (!needed) return []
  return passed
    ? within('this', comparison.fits(wanted.at(passed.type), given.at(needed.type)))
    : ['it needs a `this`']
}

function parametersFit(comparison, given, wanted) {
  const [taken, passed] = [given, wanted].map(({ node }) =>
    node.parameters.filter((it) => !isThis(it)),
  )
  const rest = taken.find((parameter) => parameter.dotDotDotToken)
  const missing = taken.filter(
    (parameter, index) => isRequired(parameter) && !isRequired(passed[index]),
  )
  const faults = missing.map(({ name }) => {
    return `parameter ${name.getText()} ${given.isReleased ? 'is no longer always passed' : 'is now required'}`
  })

  for (const [index, argument] of passed.entries()) {
    const parameter = taken[index] ?? rest
    const place = `parameter ${argument.name.getText()}`
    if (!parameter || (argument.dotDotDotToken && !parameter.dotDotDotToken)) {
      // A program's own function may ignore an argument, but its call may not pass one too many.
      if (wanted.isReleased) faults.push(`${place} is gone`)
      continue
    }
    const type = given.at(parameter.type)
    const element =
      parameter.dotDotDotToken && !argument.dotDotDotToken && type.resolved().array?.element
    faults.push(
      ...within(
        place,
        comparison.fits(wanted.at(argument.type), element || type, !isRequired(parameter)),
      ),
    )
  }
  return faults
}
