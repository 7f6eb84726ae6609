import type pg from 'pg'

export type Parser = (text: string) => unknown

export type TypeParsers = (oid: number) => Parser
export type Parsers = Record<'primitive' | 'friendly', TypeParsers>

const asText: Parser = (text) => text

/** How results are read. Models' parsers do not depend on those that the application may have given to `pg`. */
export function parsersOf({ types }: typeof pg): Parsers {
  const { BOOL, BYTEA, DATE, FLOAT4, FLOAT8, INT2, INT4, INT8, TIMESTAMP, TIMESTAMPTZ } = types.builtins
  const primitive = new Map<number, Parser>([
    [BOOL, (text) => text === 't'],
    [BYTEA, types.getTypeParser(BYTEA)],
    ...[INT2, INT4, FLOAT4, FLOAT8].map((oid): [number, Parser] => [oid, Number]),
  ])
  // By itself, pg reads the last two in the time zone of the process.
  const friendly = new Map<number, Parser>([
    [INT8, (text) => (Number.isSafeInteger(Number(text)) ? Number(text) : text)],
    [DATE, asText],
    [TIMESTAMP, (text) => types.getTypeParser(TIMESTAMPTZ)(text.replace(/(?<=\d)( BC)?$/, '+00$1'))],
  ])
  return {
    primitive: (oid) => primitive.get(oid) ?? asText,
    friendly: (oid) => friendly.get(oid) ?? types.getTypeParser(oid),
  }
}
