import { type Token, TokenData, parse, pathToRegexp } from 'path-to-regexp'
import { MyelinError, messageOf } from '../../../kernel/index.js'

/** A path with no query and no fragment. */
export const PLAIN_PATH = /^\/[^?#]*$/

type Part = Exclude<Token, { type: 'group' }>

export type Segment =
  | { kind: 'static'; key: string }
  | { kind: 'mixed'; key: string; regexp: RegExp }
  | { kind: 'param' | 'wildcard'; key: string }

/** A path with parameters, split into the segments that the index matches one by one. */
export class Pattern {
  readonly parameters: string[]
  readonly segments: Segment[]
  readonly #parts: Part[]

  private constructor(parts: Part[]) {
    this.#parts = parts.map((part) =>
      part.type === 'text' ? { ...part, value: encodePath(part.value) } : part,
    )
    this.parameters = parts.flatMap((part) => (part.type === 'text' ? [] : part.name))
    this.segments = splitAtSlashes(this.#parts).map(toSegment)
    const repeated = this.parameters.find((name, index) => this.parameters.indexOf(name) !== index)
    if (repeated) throw new Error(`the parameter "${repeated}" appears twice`)
    if (this.parameters.includes('__proto__')) throw new Error('"__proto__" cannot be a parameter')
    if (this.shape.includes('#')) throw new Error('browsers do not send what follows a #')
    if (this.segments.slice(0, -1).some((segment) => segment.kind === 'wildcard')) {
      throw new Error('a *wildcard must come last')
    }
  }

  /** Reads `:id`, `{id}` and `*path`. */
  static parse(path: string): Pattern {
    const { tokens } = parse(path.replace(/\{([\p{ID_Start}_$][\p{ID_Continue}$]*)\}/gu, ':"$1"'))
    if (tokens.some((token) => token.type === 'group')) {
      throw new Error(
        'braces hold one parameter name, as in {id}. For an optional part, declare two routes',
      )
    }
    return new Pattern(tokens as Part[])
  }

  /**
   * Reads a path of @koa/router, where braces are optional parts: one pattern for each way to spell
   * it.
   */
  static variantsOf(path: string): Pattern[] {
    const expand = ([first, ...rest]: Token[]): Part[][] => {
      if (!first) return [[]]
      const heads = first.type === 'group' ? [...expand(first.tokens), []] : [[first]]
      return heads.flatMap((head) => expand(rest).map((tail) => [...head, ...tail]))
    }
    return expand(parse(path).tokens).map((parts) => new Pattern(parts))
  }

  /** Equal for patterns that match the same paths. */
  get shape(): string {
    return this.segments.map((segment) => `/${segment.key}`).join('')
  }

  get template(): string {
    return (
      this.#parts.map((part) => (part.type === 'text' ? part.value : `{${part.name}}`)).join('') ||
      '/'
    )
  }

  /** Fills in the parameters. `valueOf` gives each one's text. */
  build(valueOf: (name: string, isWildcard: boolean) => string): string {
    let path = ''
    for (const [index, part] of this.#parts.entries()) {
      if (part.type === 'text') path += part.value
      else if (part.type === 'param')
        path += encodeValue(part.name, valueOf(part.name, false), this.#separatorAt(index))
      else {
        const pieces = valueOf(part.name, true)
          .replace(/^\/+|\/$/g, '')
          .split('/')
        path += pieces.map((piece) => encodeValue(part.name, piece)).join('/')
      }
    }
    return path || '/'
  }

  /** The `-` of `:from-:to`, which the second value can hold only in its encoded form. */
  #separatorAt(index: number): string | undefined {
    const text = this.#parts[index - 1]
    const followsParameter = index > 1 && this.#parts[index - 2].type === 'param'
    return followsParameter && text.type === 'text' && /^[^%/][^/]*$/.test(text.value)
      ? text.value[0]
      : undefined
  }
}

export function invalidPath(path: unknown, origin: string, cause: unknown): MyelinError {
  // After the semicolon, path-to-regexp points to its own manual.
  const reason = messageOf(cause).split(';')[0]
  return new MyelinError('E_ROUTE', `${origin}: "${path}" is not a valid path: ${reason}.`, {
    cause,
  })
}

function encodeValue(name: string, text: string, separator?: string): string {
  // A browser would resolve these, and the link would lead to another route.
  if (text === '' || text === '.' || text === '..')
    throw new Error(`"${text}" cannot be the parameter "${name}"`)
  if (!separator) return encodeURIComponent(text.toWellFormed())
  const escape = `%${separator.charCodeAt(0).toString(16).toUpperCase()}`
  return text.toWellFormed().split(separator).map(encodeURIComponent).join(escape)
}

/**
 * The one spelling of a literal path that matches: what needs percent-encoding has it, and nothing
 * else does.
 */
export function encodePath(text: string): string {
  // A name copied from a file on macOS has its accents as characters of their own, which is not
  // what visitors type.
  return upperCaseEscapes(encodeURI(text.normalize()).replace(/%25(?=[\da-f]{2})/gi, '%'))
}

export function upperCaseEscapes(path: string): string {
  return path.replace(/%[\da-f]{2}/gi, (escape) => escape.toUpperCase())
}

function splitAtSlashes(parts: Part[]): Part[][] {
  const segments: Part[][] = [[]]
  for (const part of parts) {
    if (part.type !== 'text') segments.at(-1)!.push(part)
    else
      part.value.split('/').forEach((value, index) => {
        if (index > 0) segments.push([])
        if (value) segments.at(-1)!.push({ type: 'text', value })
      })
  }
  return segments.filter((segment) => segment.length)
}

function toSegment(parts: Part[]): Segment {
  // A space marks a parameter in a key, because encoded text never holds one.
  const key = parts.map((part) => (part.type === 'text' ? part.value : ` ${part.type} `)).join('')
  if (parts.every((part) => part.type === 'text')) return { kind: 'static', key }
  if (parts.length === 1) return { kind: parts[0].type as 'param' | 'wildcard', key }
  if (parts.some((part) => part.type === 'wildcard'))
    throw new Error('a *wildcard must be a whole segment')
  return {
    kind: 'mixed',
    key,
    regexp: pathToRegexp(new TokenData(parts), { sensitive: true, trailing: false }).regexp,
  }
}
