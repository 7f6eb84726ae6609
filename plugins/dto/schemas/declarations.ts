import type { Route } from '../../routing/index.js'
import type { Field } from '../field.js'
import { freeName, pascalCase, stemOf } from './names.js'

export const HEADER = '// Written by `myelin types`. Run that again instead of editing this file.'

interface Subjects {
  dtos: Map<string, Field>
  requests: Map<string, Field>
  routes: readonly Route[]
}

/** The text of myelin.generated.ts. It is sorted, so that it changes only when a type does. */
export function declarationsOf({ dtos, requests, routes }: Subjects): string {
  const interfaces = new Interfaces()
  const named = (fields: Map<string, Field>, suffix: string) =>
    sorted(fields).map(
      ([name, field]) => `${keyOf(name)}: ${interfaces.declare(name, suffix, field)}`,
    )
  const indexes = [`export interface Dtos ${block(named(dtos, 'Dto'))}`]
  indexes.push(`export interface Requests ${block(named(requests, 'Request'))}`)

  // Reversed, because the first of two routes keeps the name.
  const parameters = new Map(
    routes.toReversed().flatMap((route) => (route.name ? [[route.name, route]] : [])),
  )
  const names = sorted(parameters).map(
    ([name, route]) => `${keyOf(name)}: ${route.parameters.map(literalOf).join(' | ') || 'never'}`,
  )
  return `${[
    `${HEADER}\n/* eslint-disable */\nimport type {} from 'myelin/routing'`,
    ...interfaces.write(),
    ...indexes,
    `declare module 'myelin/routing' ${block([`interface RouteNames ${block(names)}`])}`,
  ].join('\n\n')}\n`
}

class Interfaces {
  readonly #fields = new Map<string, Field>()
  readonly #namesByFile = new Map<string, string>()

  declare(wanted: string, suffix: string, field: Field): string {
    const name = freeName(
      pascalCase(wanted).replace(new RegExp(`(?<=.)${suffix}$`), '') + suffix,
      this.#fields,
    )
    this.#fields.set(name, field)
    if (field.ref && !this.#namesByFile.has(field.ref)) this.#namesByFile.set(field.ref, name)
    return name
  }

  /**
   * The loop also meets the files that it comes upon through `ref`, as they are added to the map.
   */
  write(): string[] {
    const texts: string[] = []
    for (const [name, field] of this.#fields)
      texts.push(`export interface ${name} ${this.#membersOf(field)}`)
    return texts
  }

  #membersOf({ properties = new Map() }: Field): string {
    return block(
      [...properties].map(([name, member]: [string, Field]) => {
        const isPresent = member.required || member.default !== undefined
        return `${commentOf(member)}${keyOf(name)}${isPresent ? '' : '?'}: ${this.#typeOf(member)}`
      }),
    )
  }

  #typeOf(field: Field): string {
    return field.nullable ? `${this.#valuesOf(field)} | null` : this.#valuesOf(field)
  }

  #valuesOf(field: Field): string {
    if (field.enum?.length) return field.enum.map(literalOf).join(' | ')
    if (field.scalar) return field.scalar.kind
    if (field.type === 'array') {
      const item = field.items ? this.#typeOf(field.items) : 'unknown'
      return field.items?.enum || field.items?.nullable ? `(${item})[]` : `${item}[]`
    }
    if (field.ref)
      return this.#namesByFile.get(field.ref) ?? this.declare(stemOf(field.ref), 'Dto', field)
    return field.properties ? this.#membersOf(field) : 'Record<string, unknown>'
  }
}

function block(members: string[]): string {
  return members.length ? `{\n${members.join('\n').replace(/^/gm, '  ')}\n}` : '{}'
}

function commentOf({ description }: Field): string {
  return description
    ? `/** ${description.trim().replace(/\s+/g, ' ').replaceAll('*/', '*\\/')} */\n`
    : ''
}

function keyOf(name: string): string {
  return /^[a-z_$][\w$]*$/i.test(name) ? name : literalOf(name)
}

function literalOf(value: string | number | boolean): string {
  if (typeof value !== 'string') return String(value)
  const escaped = JSON.stringify(value).slice(1, -1).replaceAll("'", "\\'")
  return `'${escaped.replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029')}'`
}

function sorted<T>(map: Map<string, T>): [string, T][] {
  return [...map].sort(([a], [b]) => (a < b ? -1 : 1))
}
