import { type Inflector, pascalCase, startingWithLetter, wordsOf } from './words.js'

/** What a model's file imports, what its decorators compile to, and what its methods will want. */
const RESERVED_CLASSES = `BelongsTo BelongsToMany Column HasMany HasOne Model Related Table
  Array BigInt Boolean Buffer Date Error Function Infinity Map Math NaN Number Object Promise
  Reflect Set String Symbol`.split(/\s+/)
/** An index exports other files, and Windows has no files with the names of its devices. */
const RESERVED_FILE = /^(index|con|prn|aux|nul|(com|lpt)\d)$/
/** File systems take 255 bytes, and a character has at most four. */
const MAX_CHARACTERS = 50

export interface ClassName {
  className: string
  /** Without its extension. */
  file: string
  /** What one row is called, for the names of relations. */
  noun: string[]
}

/** Some file systems tell apart neither cases nor the ways to write an accent. */
const folded = (file: string) => file.normalize('NFKC').toUpperCase()

/** Gives each table a class and a file that nothing else has. `taken.files` have no extensions. */
export function nameClasses(
  tables: readonly string[],
  taken: { classes: string[]; files: string[] },
  inflector: Inflector,
): Map<string, ClassName> {
  const classes = new Set([...RESERVED_CLASSES, ...taken.classes])
  const files = new Set(taken.files.map(folded))

  function claim(words: string[]) {
    const [className, file] = [pascalCase(words), words.join('-')]
    if (classes.has(className) || files.has(folded(file)) || RESERVED_FILE.test(file)) return
    classes.add(className)
    files.add(folded(file))
    return { className, file }
  }

  function nameOf(table: string): ClassName {
    const words = wordsOfTable(table)
    const noun = inflector.singular(words)
    let name = claim(noun) ?? claim([...noun, 'record'])
    for (let number = 2; !name; number++) name = claim([...noun, String(number)])
    return { ...name, noun }
  }

  return new Map(tables.map((table) => [table, nameOf(table)]))
}

function wordsOfTable(table: string): string[] {
  const short = [...wordsOf(table).join(' ')].slice(0, MAX_CHARACTERS).join('')
  return startingWithLetter(short.split(' ').filter(Boolean), 'table')
}
