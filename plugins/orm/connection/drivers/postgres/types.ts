import type pg from 'pg'
import { SURVIVES, type Survives } from '../parameter-types.js'

export type Parser = (text: string) => unknown

export type TypeParsers = (oid: number) => Parser
export type Parsers = Record<'primitive' | 'friendly', TypeParsers>

const asText: Parser = (text) => text

const SURVIVAL_BY_OID: Record<number, Survives> = {
  16: SURVIVES.bool,
  20: SURVIVES.integer,
  21: SURVIVES.integer,
  23: SURVIVES.integer,
  700: SURVIVES.single,
  701: SURVIVES.double,
  1042: SURVIVES.paddedText,
  1082: SURVIVES.date,
  1114: SURVIVES.datetime,
  1184: SURVIVES.datetime,
  1700: SURVIVES.decimal,
  2950: SURVIVES.uuid,
}

export const survivalOf = (oid: number): Survives | undefined => SURVIVAL_BY_OID[oid]

/**
 * How results are read. Models' parsers do not depend on those that the application may have given
 * to `pg`.
 */
export function parsersOf({ types }: typeof pg): Parsers {
  const { BOOL, BYTEA, DATE, FLOAT4, FLOAT8, INT2, INT4, INT8, TIMESTAMP, TIMESTAMPTZ } =
    types.builtins
  const primitive = new Map<number, Parser>([
    [BOOL, (text) => text === 't'],
    [BYTEA, types.getTypeParser(BYTEA)],
    ...[INT2, INT4, FLOAT4, FLOAT8].map((oid): [number, Parser] => [oid, Number]),
  ])
  // By itself, pg reads the last two in the time zone of the process.
  const friendly = new Map<number, Parser>([
    [INT8, (text) => (Number.isSafeInteger(Number(text)) ? Number(text) : text)],
    [DATE, asText],
    [
      TIMESTAMP,
      (text) => types.getTypeParser(TIMESTAMPTZ)(text.replace(/(?<=\d)( BC)?$/, '+00$1')),
    ],
  ])
  return {
    primitive: (oid) => primitive.get(oid) ?? asText,
    friendly: (oid) => friendly.get(oid) ?? types.getTypeParser(oid),
  }
}
