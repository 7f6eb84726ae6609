import type { ViewData } from '../mvc/index.js'
import type { Request } from '../routing/index.js'
import { askReplacedAuth } from './auth.js'
import type { Guards } from './guards/guards.js'
import { Identity } from './identity.js'

/** `{{@user}}`. */
export function userViewData(guards: Guards): ViewData {
  const value = ({ ctx }: Request) => askReplacedAuth(ctx) ?? Identity.of(ctx).find(guards.all)
  return { name: 'user', value }
}
