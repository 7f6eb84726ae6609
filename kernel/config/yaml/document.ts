import {
  type CST,
  type CollectionTag,
  Composer,
  type Document,
  Lexer,
  LineCounter,
  Parser,
  type Tags,
} from 'yaml'
import { MyelinError } from '../../errors.js'
import { HeapBudget } from './heap-budget.js'

export const MAX_DEPTH = 100
export const TOO_DEEP = `nested more than ${MAX_DEPTH} levels deep, or an alias contains itself`
// Pasted from a web page, these look like indentation or the space after `:` and `-`, but become
// part of the text.
export const FALSE_SPACE = /(?:^-?|:)(?:[^\S \t\n]|\u200B)|(?:[^\S \t\n]|\u200B)$/
export const RETYPE =
  'a no-break space or other invisible character stands for a space. Retype it, or quote the text'

/** The document, a scalar and the like also take a place on the parser's stack. */
const MAX_STACK = MAX_DEPTH + 8

/**
 * The items of these are pairs, which a YamlNode cannot hold. The library also takes quadratic time
 * over `!!omap`.
 */
const REFUSED_TAGS = ['omap', 'pairs'].map((name): CollectionTag => ({
  tag: `tag:yaml.org,2002:${name}`,
  collection: 'seq',
  resolve: (_, onError) => onError(`!!${name} is not supported. Write a map or a plain list`),
}))

export interface ParsedYaml {
  document: Document
  /** Gives `name:line`. */
  placeOf(offset: number): string
}

/**
 * Parses one document in steps, so that it stops at the first fault, and before the heap is full.
 */
export function parseYaml(text: string, name: string): ParsedYaml {
  const lines = new LineCounter()
  const placeOf = (offset: number) => `${name}:${lines.linePos(offset).line}`
  const refusal = (offset: number, why: string) =>
    new MyelinError('E_YAML', `${placeOf(offset)}: ${why}.`)
  const syntaxError = (offset: number, message: string) => {
    const start = lines.lineStarts[lines.linePos(offset).line - 1]
    const end = text.indexOf('\n', start)
    return refusal(
      offset,
      FALSE_SPACE.test(text.slice(start, end < 0 ? undefined : end)) ? RETYPE : message,
    )
  }

  const composer = strictComposer(syntaxError)
  for (const token of tokensOf(text, lines, refusal)) {
    const [earlierDocument] = [...composer.next(token)]
    if (earlierDocument)
      throw syntaxError(token.offset, 'a second document starts here, and a file holds only one')
    if (token.type === 'error')
      throw syntaxError(token.offset, `${token.message}: ${JSON.stringify(token.source)}`)
  }
  const [document] = [...composer.end(true, text.length)]
  const [problem] = [...document.errors, ...document.warnings]
  if (problem) throw syntaxError(problem.pos[0], problem.message)
  return { document, placeOf }
}

type Refusal = (offset: number, why: string) => MyelinError

function* tokensOf(text: string, lines: LineCounter, refusal: Refusal): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine)
  const budget = new HeapBudget()
  lines.addNewLine(0)
  for (const lexeme of new Lexer().lex(text)) {
    if (!budget.spend(lexeme, parser.stack.at(-1))) {
      throw refusal(
        parser.offset,
        "the file is too large for Node's heap. Split it, or raise --max-old-space-size",
      )
    }
    yield* parser.next(lexeme)
    if (parser.stack.length > MAX_STACK) throw refusal(parser.offset, TOO_DEEP)
  }
  yield* parser.end()
}

type ErrorSource = number | number[] | { offset: number }

/**
 * The library makes an Error for every fault, and a file can have millions. It has no option to
 * stop at the first, so this replaces the private `onError`. A test fails if that name changes.
 */
function strictComposer(refusal: Refusal): Composer {
  const isRefused = (tag: Tags[number]) =>
    typeof tag === 'object' && REFUSED_TAGS.some((each) => each.tag === tag.tag)
  const customTags = (tags: Tags) => [...tags.filter((tag) => !isRefused(tag)), ...REFUSED_TAGS]
  // The library's own check of duplicate keys is quadratic, and does not name the first one.
  const composer = new Composer({ uniqueKeys: false, customTags })
  let first: MyelinError | undefined
  const onError = (source: ErrorSource, _code: string, message: string) => {
    const offset =
      typeof source === 'number' ? source : Array.isArray(source) ? source[0] : source.offset
    // The library catches what is thrown, and reports it again at each level.
    throw (first ??= refusal(offset, message))
  }
  return Object.assign(composer as object, { onError }) as unknown as Composer
}
