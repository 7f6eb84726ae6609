import { MyelinError } from '../../../../kernel/index.js'

const BY_HAND =
  'Make the model match the table, or write this change by hand, with "myelin make:migration".'

export const refusal = (problem: string, advice = BY_HAND): MyelinError =>
  new MyelinError('E_DIFF', `${problem}. ${advice}`)
