/**
 * Which way each released export goes: `in` if programs hand it to Myelin, `out` if they get it, or
 * both.
 */
export class Uses {
  #seen = new Set()
  #waiting = []

  add(name, direction) {
    if (this.#seen.has(`${direction} ${name}`)) return
    this.#seen.add(`${direction} ${name}`)
    this.#waiting.push({ name, direction })
  }

  has(name) {
    return this.#seen.has(`in ${name}`) || this.#seen.has(`out ${name}`)
  }

  /**
   * Gives each use once. Comparing one type shows how others are used, so it also gives those added
   * meanwhile.
   */
  *take() {
    while (this.#waiting.length) yield this.#waiting.shift()
  }
}
