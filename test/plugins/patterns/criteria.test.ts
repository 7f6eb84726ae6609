import fc from 'fast-check'
import { AndCriteria, BaseCriteria, KeyValue, NotCriteria, OrCriteria } from 'myelin/patterns'

const USERS = Object.freeze([
  {
    id: 1,
    role: 'moderator',
    status: 'active',
    type: 'premium',
    createdAt: new Date('2024-01-01'),
  },
  { id: 2, role: 'admin', status: 'active', type: 'premium', createdAt: new Date('2024-01-05') },
  { id: 3, role: 'member', status: 'banned', type: 'premium', createdAt: new Date('2024-01-09') },
  { id: 4, role: 'member', status: 'active', type: 'free', createdAt: new Date('2024-01-20') },
])
const [admin, active, premium] = [
  new KeyValue('role', 'admin'),
  new KeyValue('status', 'active'),
  new KeyValue('type', 'premium'),
]

class DateRange extends BaseCriteria {
  meetCriteria(entities) {
    return entities.filter(
      ({ createdAt }) => createdAt >= new Date('2024-01-05') && createdAt <= new Date('2024-01-12'),
    )
  }
}

test.each([
  ['a key and value', admin, [2]],
  ['and', new AndCriteria(active, premium), [1, 2]],
  [
    'or, in the order of the list',
    new OrCriteria(admin, new KeyValue('role', 'moderator')),
    [1, 2],
  ],
  ['or, with no doubles', new OrCriteria(active, premium), [1, 2, 3, 4]],
  ['not', new NotCriteria(new KeyValue('status', 'banned')), [1, 2, 4]],
  ['nested', new AndCriteria(active, new AndCriteria(premium, new NotCriteria(admin))), [1]],
  ['a class of its own', new DateRange(), [2, 3]],
  ['chained', new DateRange().and(active).or(premium.not()), [2, 4]],
  ['a date, by its time', new KeyValue('createdAt', new Date('2024-01-09')), [3]],
  ['no loose equality', new KeyValue('id', '1'), []],
])('%s', (_, criteria, ids) => {
  expect(criteria.meetCriteria(USERS).map(({ id }) => id)).toEqual(ids)
})

test('KeyValue reads getters, and passes over null', () => {
  class User {
    get role() {
      return 'admin'
    }
  }
  const user = new User()
  expect(admin.meetCriteria([null, user, undefined])).toEqual([user])
})

test('any combination selects what the same boolean expression does', () => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof({ maxDepth: 4 }, tie('leaf'), tie('and'), tie('or'), tie('not')),
    leaf: fc.nat(3).map((n) => [new KeyValue('n', n), (row) => row.n === n]),
    and: fc
      .tuple(tie('tree'), tie('tree'))
      .map(([[a, p], [b, q]]) => [a.and(b), (row) => p(row) && q(row)]),
    or: fc
      .tuple(tie('tree'), tie('tree'))
      .map(([[a, p], [b, q]]) => [a.or(b), (row) => p(row) || q(row)]),
    not: tie('tree').map(([a, p]) => [a.not(), (row) => !p(row)]),
  }))
  fc.assert(
    fc.property(tree, fc.array(fc.record({ n: fc.nat(3) })), ([criteria, holds], rows) => {
      expect(criteria.meetCriteria(rows)).toEqual(rows.filter(holds))
    }),
  )
})
