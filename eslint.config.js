import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'
import { boundaries, noInternals } from './scripts/eslint-boundaries.js'
import { layers } from './scripts/eslint-layers.js'

const ORM_LAYERS = [
  ['dialects', 'schema', 'errors', 'settings'],
  ['connection', 'catalog'],
  ['query'],
  ['model'],
  ['relations', 'tables', 'factories', 'requests'],
]

export default defineConfig(
  { ignores: ['**/dist/', '**/*.generated.ts', '**/coverage/', 'test/compat/releases/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: ['error', 'smart'] } },
  {
    files: ['kernel/**/*.ts', 'plugins/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { myelin: { rules: { boundaries, layers, 'no-internals': noInternals } } },
    rules: {
      'myelin/boundaries': 'error',
      'myelin/no-internals': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  {
    files: ['plugins/orm/**/*.ts'],
    rules: { 'myelin/layers': ['error', { folder: 'plugins/orm', layers: ORM_LAYERS }] },
  },
  { files: ['**/test/**'], languageOptions: { globals: globals.jest } },
)
