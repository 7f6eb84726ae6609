import { Mapper, Property } from 'myelin/dto'
import { testApp } from '../../support/project.js'
import { define } from './define.js'

const TASK = {
  title: { type: 'string' },
  due: { type: 'date', nullable: true },
  note: { type: 'string', nullable: true },
  state: { type: 'string', enum: ['open', 'done'], default: 'open', nullable: true },
  place: {
    type: 'object',
    nullable: true,
    properties: { city: { type: 'string', required: true } },
  },
  scores: { type: 'array', nullable: true, items: { type: 'integer', nullable: true } },
}
const CLEARED = { due: null, note: null, state: null, place: null, scores: null }

async function poster(fields) {
  const routes = (router) => router.post('/', (request) => request.dto, { request: define(fields) })
  const { client } = await testApp({}, { routes })
  return (body) => client.post('/').send(body)
}

test('a request tells null from absent, only where the field is nullable', async () => {
  const post = await poster(TASK)
  await post({ title: null, ...CLEARED }).expect(200, CLEARED)
  await post({}).expect(200, { state: 'open' })
  await post({ scores: [1, null] }).expect(200, { state: 'open', scores: [1, null] })
})

test('a blank input of a form is null', async () => {
  const post = await poster(TASK)
  await post('title=&due=&note=&state=&place[city]=&scores=').expect(200, { title: '', ...CLEARED })
})

test('any other value still meets the rules', async () => {
  const post = await poster(TASK)
  const { body } = await post({ due: '', state: 'lost', place: {}, scores: ['1'] }).expect(422)
  expect(Object.keys(body.errors)).toEqual(['due', 'state', 'place.city', 'scores.0'])
})

test('a required one must be sent, if only as null', async () => {
  const post = await poster({ owner: { type: 'integer', required: true, nullable: true } })
  await post({ owner: null }).expect(200, { owner: null })
  expect((await post({}).expect(422)).body.errors).toEqual({ owner: ['is required'] })
})

test('assigning, filling and mapping keep null, and undefined removes it', () => {
  const tasks = define(TASK)
  const full = () =>
    tasks.create().fill({ due: '2024-01-31', note: 'n', place: { city: 'Oslo' }, scores: [1] })
  const mapper = new Mapper().addMapping('task', 'dto')
  for (const task of [
    Object.assign(full(), CLEARED),
    full().fill(CLEARED),
    mapper.map(full(), { task: CLEARED }),
  ]) {
    expect([task.validate(), task.place, task.toJSON()]).toEqual([true, null, CLEARED])
    Object.assign(task, { due: undefined, state: undefined })
    expect(['due' in task, task.state]).toEqual([false, 'open'])
    expect(task.fill({ place: { city: 'Bergen' } }).place.city).toBe('Bergen')
  }
})

test('null can be the default', () => {
  const dto = define({
    due: { type: 'date', default: null, nullable: true },
    scores: { ...TASK.scores, default: [1, null] },
    title: { type: 'string', default: null },
  }).create()
  expect(dto.toJSON()).toStrictEqual({ due: null, scores: [1, null] })
})

test('a property in code keeps null, and its validators are not asked', () => {
  const state = new Property('state', TASK.state).addValidator({
    validate: () => false,
    getError: () => 'is wrong',
  })
  expect([state.setValue(null).getValue(), state.validate()]).toEqual([null, true])
  expect(state.setValue('done').validate()).toBe(false)
})

test.each([
  [{ type: 'string', nullable: 'perhaps' }, /user.yaml:4: nullable must be true or false/],
  [{ type: 'string', enum: ['a', null] }, /user.yaml:6: enum cannot hold null.*nullable: true/],
])('%j is refused', (field, message) => {
  expect(() => define({ field })).toThrow(message)
})
