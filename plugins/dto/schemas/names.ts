import { basename, extname } from 'node:path'

/**
 * `admin/user_create` gives `AdminUserCreate`. ASCII only, as the names of OpenAPI components must
 * be.
 */
export function pascalCase(name: string): string {
  const words = name
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .match(/[a-z\d]+/gi) ?? ['Unnamed']
  const joined = words.map((word) => word[0].toUpperCase() + word.slice(1)).join('')
  return joined.replace(/^\d/, '_$&')
}

export function stemOf(path: string): string {
  return basename(path, extname(path))
}

/** `wanted`, or else the first of `wanted2`, `wanted3` and so on that is free. */
export function freeName(wanted: string, taken: { has(name: string): boolean }): string {
  let name = wanted
  for (let count = 2; taken.has(name); count++) name = `${wanted}${count}`
  return name
}
