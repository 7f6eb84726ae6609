import { Payoff } from '../../../plugins/view-cache/strategies/savings-meter.js'
import { Timings } from '../../../plugins/view-cache/timings.js'

/** Plays 1,000 renderings with these costs, the first of which also compiles. Gives the share that used the cache. */
function play(payoff, { render, key, hits }) {
  let admitted = 0
  for (let n = 0; n < 1000; n++) {
    const isAdmitted = payoff.admit()
    if (isAdmitted) {
      admitted++
      payoff.keying.add(key)
    }
    if (isAdmitted && hits && n > 0) payoff.countHit()
    else payoff.rendering.add(n ? render : 80)
  }
  return admitted / 1000
}

test.each([
  ['a slow page', { render: 2, key: 0.01, hits: true }, true],
  ['a slow page whose cache is still cold', { render: 2, key: 0.01, hits: false }, true],
  ['a page that renders faster than it is keyed', { render: 0.2, key: 0.5, hits: true }, false],
  ['a quick page whose data never repeats', { render: 0.02, key: 0.01, hits: false }, false],
])('%s: %j stays in the cache: %s', (_, costs, stays) => {
  const share = play(new Payoff(), costs)
  expect(stays ? share : 1 - share).toBeGreaterThan(stays ? 0.98 : 0.85)
})

test('after its trial, a page goes only to a store that is faster than its rendering', () => {
  const [payoff, quick, slow] = [new Payoff(), new Timings(), new Timings()]
  quick.add(0.1)
  slow.add(1)
  expect(payoff.isWorthStoring(slow)).toBe(true)
  play(payoff, { render: 0.5, key: 0.01, hits: true })
  expect([payoff.isWorthStoring(quick), payoff.isWorthStoring(slow)]).toEqual([true, false])
})

test('a page that was turned away is tried again', () => {
  const payoff = new Payoff()
  play(payoff, { render: 0.2, key: 0.5, hits: true })
  const shares = Array.from({ length: 6 }, () => play(payoff, { render: 5, key: 0.5, hits: true }))
  expect(shares.at(-1)).toBeGreaterThan(0.98)
})
