// The name of a file has no slash, so no migration or seed of an application has a plugin's name.

/** `comments/1_create` for a plugin's file, and `1_create` for the application's. */
export function fullName(plugin: string | undefined, name: string): string {
  return plugin === undefined ? name : `${plugin}/${name}`
}

/** Undefined for the application's. */
export function pluginOf(name: string): string | undefined {
  const slash = name.lastIndexOf('/')
  return slash < 0 ? undefined : name.slice(0, slash)
}
