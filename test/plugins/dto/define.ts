import { join } from 'node:path'
import { DtoFactory } from 'myelin/dto'
import { stringify } from 'yaml'
import { project } from '../../support/project.js'

/** Writes the fields to user.yaml, and gives its path. A field may refer back to that file. */
export function definitionFile(fields) {
  return join(
    project({ 'user.yaml': stringify({ dto: fields }, { aliasDuplicateObjects: false }) }),
    'user.yaml',
  )
}

export function define(fields) {
  return new DtoFactory(definitionFile(fields))
}

export const USER = {
  username: { type: 'string', required: true, length: { min: 3, max: 20 } },
  age: { type: 'integer', range: { min: 18 } },
  address: {
    type: 'object',
    properties: {
      city: { type: 'string', required: true },
      country: { type: 'string', default: 'NO' },
      position: { type: 'object', properties: { latitude: { type: 'float' } } },
    },
  },
  phones: {
    type: 'array',
    max: 3,
    items: { type: 'object', properties: { number: { type: 'string', required: true } } },
  },
  tags: { type: 'array', items: { type: 'string' } },
  meta: { type: 'object' },
}

export const TREE = {
  label: { type: 'string', required: true },
  next: { type: 'dto', ref: 'user.yaml' },
  children: { type: 'array', items: { type: 'dto', ref: 'user.yaml' } },
}
