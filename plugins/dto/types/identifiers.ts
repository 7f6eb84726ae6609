import type { DtoType } from './dto-type.js'
import { assertOption, checkOf } from './check.js'

const UUID_VERSIONS = [1, 2, 3, 4, 5, 6, 7, 8]
const EIN = /^\d{2}-?\d{7}$/
const UNISSUED_EIN_PREFIX = /^(?:0[0789]|1[789]|2[89]|49|69|7[089]|89|9[67])/
const UPC = /^\d{12}$/
// Beside letters: spaces, apostrophes, hyphens, the dots of Catalan, Chinese and Japanese names,
// Hebrew's geresh, the Tibetan syllable mark, and the joiners that Persian and Indic scripts are
// spelt with.
const NOT_IN_NAME = /(?![\u200C-\u200D])[^\p{L}\p{M}\p{Zs}'‘’.,\u2010\u2011·‧・\u05F3\u0F0B-]/u

export const uuid: DtoType = {
  name: 'uuid',
  kind: 'string',
  options: ['version'],
  compile({ version }) {
    assertOption('version', version, UUID_VERSIONS)
    const shape = new RegExp(
      `^[\\da-f]{8}-[\\da-f]{4}-[${version ?? '1-8'}][\\da-f]{3}-[89ab][\\da-f]{3}-[\\da-f]{12}$`,
      'i',
    )
    return checkOf(`must be a ${version ? `version ${version} ` : ''}UUID`, (text) =>
      shape.test(text),
    )
  },
  jsonSchema: () => ({ format: 'uuid' }),
}

export const personName: DtoType = {
  name: 'name',
  kind: 'string',
  compile: () =>
    checkOf('must be a name', (text) => /\p{L}/u.test(text) && !NOT_IN_NAME.test(text)),
}

export const ein: DtoType = {
  name: 'ein',
  kind: 'string',
  compile: () =>
    checkOf(
      'must be an EIN such as 12-3456789',
      (text) => EIN.test(text) && !UNISSUED_EIN_PREFIX.test(text),
    ),
  jsonSchema: () => ({ pattern: EIN.source }),
}

export const upc: DtoType = {
  name: 'upc',
  kind: 'string',
  compile: () => (text: string) => {
    if (!UPC.test(text)) return 'must be a UPC of 12 digits'
    const sum = [...text].reduce(
      (total, digit, index) => total + Number(digit) * (index % 2 ? 1 : 3),
      0,
    )
    return sum % 10 === 0 ? undefined : 'must be a UPC with the right check digit'
  },
  jsonSchema: () => ({ pattern: UPC.source }),
}
