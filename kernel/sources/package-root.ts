import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'

const aboveKernel = resolve(fileURLToPath(import.meta.url), '../../..')

/** Myelin's own folder, whether it runs from source or from dist/. */
export const PACKAGE_ROOT = existsSync(join(aboveKernel, 'package.json'))
  ? aboveKernel
  : resolve(aboveKernel, '..')
