/** @jest-config-loader-options { "transpileOnly": true, "compilerOptions": { "verbatimModuleSyntax": false } } */
import type { Config } from 'jest'

const swc = {
  jsc: {
    target: 'es2023',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true },
  },
}

export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  // A frozen starter's tests run under its own config.
  modulePathIgnorePatterns: ['<rootDir>/test/compat/releases/'],
  testTimeout: 60_000,
  maxWorkers: '100%',
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', swc] },
  // Test applications are written to temporary folders, from which nothing else would resolve.
  modulePaths: ['<rootDir>/node_modules'],
  moduleNameMapper: {
    '^myelin$': '<rootDir>/kernel/index.ts',
    '^myelin/([\\w-]+)$': '<rootDir>/plugins/$1/index.ts',
  },
  resolver: '<rootDir>/test/support/resolver.cjs',
  setupFilesAfterEnv: ['<rootDir>/test/support/setup.ts'],
  reporters: ['default', '<rootDir>/test/support/skip-reporter.js'],
} satisfies Config
