import type { Relations } from '../model/relations.js'
import { eagerLoad } from './load/eager-load.js'
import { loadedValue, unloadAll } from './loaded.js'
import { lazyLoad, loadNarrowed } from './load/lazy-load.js'
import { relationQuery } from './relation-query.js'
import { destroyModels } from './write/destroy.js'
import { hasChangedLinks, saveLinks, takeParentKeys } from './write/save.js'

export const RELATIONS: Relations = {
  eagerLoad,
  lazyLoad,
  loadNarrowed,
  loadedValue,
  unloadAll,
  query: relationQuery,
  takeParentKeys,
  hasChangedLinks,
  saveLinks,
  destroy: destroyModels,
}
