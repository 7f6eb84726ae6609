import { measureRequest, measureYaml } from './measure.js'
import { READERS } from './requests.js'
import { YAML_SHAPES } from './yaml.js'

/**
 * Resident memory does not show less than this reliably, so a smaller growth counts as this much.
 */
const SMALLEST_MEGABYTES = 1
/** Small requests are timed by the dozen. */
const ROUND_BYTES = 1e6
/** The densest files of this size still load in a heap of 256 MB. */
const YAML_SIZE = 200_000
const LARGEST_YAML_SIZE = 4_990_000

/** The first shape is the plain one. */
async function compare(reader, shapes, measure) {
  let plain
  for (const [shape, make] of Object.entries(shapes)) {
    const figures = await measure(make)
    const [ms, megabytes] = [figures.ms, Math.max(figures.megabytes, SMALLEST_MEGABYTES)]
    plain ??= { ms, megabytes }
    const ratios = [ms / plain.ms, megabytes / plain.megabytes].map((ratio) => ratio.toFixed(1))
    const name = figures.error ? `${shape} (refused)` : shape
    console.log(
      `| ${reader} | ${name} | ${ms.toFixed(2)} | ${ratios[0]} | ${megabytes.toFixed(0)} | ${ratios[1]} |`,
    )
  }
}

export async function worstAgainstPlain() {
  console.log(
    '\n| Reader | Input | CPU ms | Ratio | MB | Ratio |\n| --- | --- | ---: | ---: | ---: | ---: |',
  )
  for (const { name, size, shapes } of READERS) {
    const small = Object.values(shapes)[0](1000)
    await compare(`${name}, ${size / 1000} KB`, shapes, (make) =>
      measureRequest(small, make(size), Math.ceil(ROUND_BYTES / size)),
    )
  }
  for (const size of [YAML_SIZE, LARGEST_YAML_SIZE]) {
    await compare(`YAML, ${size / 1000} KB`, YAML_SHAPES, (make) => measureYaml(make(size)))
  }
}
