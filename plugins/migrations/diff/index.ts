export { diffTables, type TablesDiff } from './diff-tables.js'
export type { Step } from './step.js'
