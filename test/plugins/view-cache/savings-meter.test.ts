import { SavingsMeter } from '../../../plugins/view-cache/strategies/savings-meter.js'
import { Timings } from '../../../plugins/view-cache/timings.js'

/** Plays 1,000 renderings with these costs, the first of which also compiles. Gives the share that used the cache. */
function play(meter, { render, key, hits }) {
  let admitted = 0
  for (let n = 0; n < 1000; n++) {
    const isAdmitted = meter.admit()
    if (isAdmitted) {
      admitted++
      meter.keying.add(key)
    }
    if (isAdmitted && hits && n > 0) meter.countHit()
    else meter.rendering.add(n ? render : 80)
  }
  return admitted / 1000
}

test.each([
  ['a slow page', { render: 2, key: 0.01, hits: true }, true],
  ['a slow page whose cache is still cold', { render: 2, key: 0.01, hits: false }, true],
  ['a page that renders faster than it is keyed', { render: 0.2, key: 0.5, hits: true }, false],
  ['a quick page whose data never repeats', { render: 0.02, key: 0.01, hits: false }, false],
])('%s: %j stays in the cache: %s', (_, costs, stays) => {
  const share = play(new SavingsMeter(), costs)
  expect(stays ? share : 1 - share).toBeGreaterThan(stays ? 0.98 : 0.85)
})

test('after its trial, a page goes only to a store that is faster than its rendering', () => {
  const [meter, quick, slow] = [new SavingsMeter(), new Timings(), new Timings()]
  quick.add(0.1)
  slow.add(1)
  expect(meter.isWorthStoring(slow)).toBe(true)
  play(meter, { render: 0.5, key: 0.01, hits: true })
  expect([meter.isWorthStoring(quick), meter.isWorthStoring(slow)]).toEqual([true, false])
})

test('a page that was turned away is tried again', () => {
  const meter = new SavingsMeter()
  play(meter, { render: 0.2, key: 0.5, hits: true })
  const shares = Array.from({ length: 6 }, () => play(meter, { render: 5, key: 0.5, hits: true }))
  expect(shares.at(-1)).toBeGreaterThan(0.98)
})
