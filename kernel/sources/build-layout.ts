import { existsSync } from 'node:fs'
import { isAbsolute, join, relative, resolve, sep } from 'node:path'

/** The build of `<rootDir>/x.ts` is `<outDir>/x.js`. Both are absolute. */
export interface BuildLayout {
  rootDir: string
  outDir: string
}

export async function applicationLayout(root: string): Promise<BuildLayout | undefined> {
  const path = join(root, 'tsconfig.json')
  if (!existsSync(path)) return undefined
  const { parseTsconfig } = await import('get-tsconfig')
  const { outDir = '.', rootDir = '.' } = parseTsconfig(path).compilerOptions ?? {}
  return { rootDir: resolve(root, rootDir), outDir: resolve(root, outDir) }
}

/** A package seldom ships its tsconfig.json, so its layout is a convention. */
export function packageLayout(root: string): BuildLayout | undefined {
  const outDir = join(root, 'dist')
  return existsSync(outDir) ? { rootDir: join(root, 'src'), outDir } : undefined
}

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path)
  return way.split(sep)[0] !== '..' && !isAbsolute(way)
}
