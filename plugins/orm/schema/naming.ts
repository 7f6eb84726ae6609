/** `authorId` gives `author_id`, and `HTMLPage` gives `html_page`. */
export function snakeCase(name: string): string {
  return name.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_').toLowerCase()
}

export function camelCase(name: string): string {
  return name.replace(/(?<=[^_])_(.)/g, (_, letter: string) => letter.toUpperCase())
}
