/** Within any name, as in `newpassword2`. */
const SECRET_PART =
  /passw(or)?d|passphrase|passcode|secret(?!ar)|(api|private|access)_?key|card_?number|credit_?card/
/** Only as a word, since `passenger` and `shipping` are no secrets. */
const SECRET_WORD = /(^|_)(pass|pwd|pw|pin|otp|totp|token|cvc|cvv|csrf)(_|\d|$)/

/** Knows the fields that must not come back with a failed form. */
export class SecretFields {
  readonly #extra: Set<string>

  constructor(extra: string[]) {
    this.#extra = new Set(extra.map(wordsOf))
  }

  has(name: string): boolean {
    const words = wordsOf(name)
    return SECRET_PART.test(words) || SECRET_WORD.test(words) || this.#extra.has(words)
  }

  /** A copy of the input without them, at any depth. */
  omitFrom(input: unknown): unknown {
    if (typeof input !== 'object' || input === null) return input
    // By way of JSON, since a copy of `{ 1023: 'a' }` that is made key by key takes 12 KB.
    return JSON.parse(
      JSON.stringify(input, (name, value: unknown) => (this.has(name) ? undefined : value)),
    )
  }
}

function wordsOf(name: string): string {
  const spaced = name.replace(/(?<=[a-z])(?=[A-Z])/g, '_')
  return spaced.toLowerCase().replace(/[\s.-]/g, '_')
}
