import { installedProject } from '../../support/process.js'

export function tsconfig(options = {}) {
  const compilerOptions = {
    ...{ target: 'es2023', module: 'nodenext', types: ['node'], strict: true, skipLibCheck: true },
    ...{
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      rootDir: 'src',
      outDir: 'dist',
      ...options,
    },
  }
  return JSON.stringify({ compilerOptions, include: ['src'] })
}

/** A TypeScript application with the compiler installed. */
export function typeScriptProject(files = {}, options = {}) {
  return installedProject({ 'tsconfig.json': tsconfig(options), ...files }, [
    'typescript',
    '@types',
  ])
}
