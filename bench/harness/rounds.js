export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 7)

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/**
 * Measures each entrant once a round, and gives the figures by name. The order turns with each
 * round, so that a slow spell of the machine falls on all alike.
 */
export async function sample(entrants, measure, rounds) {
  const names = Object.keys(entrants)
  const samples = Object.fromEntries(names.map((name) => [name, []]))
  for (let round = 0; round < rounds; round++) {
    for (const turn of names.keys()) {
      const name = names[(round + turn) % names.length]
      samples[name].push(await measure(entrants[name]))
    }
  }
  return samples
}

/** The medians of `sample`. */
export async function interleave(entrants, measure) {
  const samples = Object.entries(await sample(entrants, measure, ROUNDS))
  return Object.fromEntries(samples.map(([name, figures]) => [name, median(figures)]))
}
