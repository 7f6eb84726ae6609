import { callSource, widthOf } from '../../diff/source.js'

/** Prettier's width in the starter. */
export const WIDTH = 100
const INDENT = '  '

/** One of `choices`, or a list of them. */
export interface MemberType {
  choices: string[]
  isList?: boolean
  nullable?: boolean
}

/** A column or a relation. */
export interface Member {
  decorator?: { name: string; args: unknown[] }
  property: string
  type: MemberType
}

const indented = (lines: string[]) => lines.map((line) => INDENT + line)
const fits = (line: string, depth = 1) => INDENT.length * depth + widthOf(line) <= WIDTH

function alternativesOf({ choices, isList, nullable }: MemberType): string[] {
  const item = choices.length > 1 ? `(${choices.join(' | ')})` : choices[0]
  return [...(isList ? [`${item}[]`] : choices), ...(nullable ? ['null'] : [])]
}

export function typeSource(type: MemberType): string {
  return alternativesOf(type).join(' | ')
}

/** Its lines in the body of a class, laid out as Prettier would leave them. */
export function memberSource({ decorator, property, type }: Member): string[] {
  const declaration = declarationSource(`declare ${property}:`, type)
  if (!decorator) return indented(declaration)
  const call = callSource(`@${decorator.name}`, decorator.args, WIDTH - INDENT.length).split('\n')
  const line = `${call[0]} ${declaration[0]}`
  const isOneLine = call.length === 1 && declaration.length === 1 && fits(line)
  return indented(isOneLine ? [line] : [...call, ...declaration])
}

function declarationSource(head: string, type: MemberType): string[] {
  const [whole, alternatives] = [typeSource(type), alternativesOf(type)]
  if (fits(`${head} ${whole}`) || alternatives.length === 1) return [`${head} ${whole}`]
  return [head, ...indented(fits(whole, 2) ? [whole] : alternatives.map((each) => `| ${each}`))]
}
