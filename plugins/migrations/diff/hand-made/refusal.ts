import { MyelinError } from '../../../../kernel/index.js'
import { type Attachment, describe } from '../../inspect/index.js'

const BY_HAND =
  'Make the model match the table, or write this change by hand, with "myelin make:migration".'

export const refusal = (problem: string, advice = BY_HAND): MyelinError =>
  new MyelinError('E_DIFF', `${problem}. ${advice}`)

export const conflict = (
  table: string,
  attachment: Pick<Attachment, 'kind' | 'name'>,
): MyelinError =>
  refusal(
    `The model of "${table}" would replace ${describe(attachment)}, which has options that it cannot declare`,
  )
