import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto'

const VERSION = 'v1.'
const CIPHER = 'aes-256-gcm'
const NONCE_BYTES = 12
const TAG_BYTES = 16

export interface Opened {
  bytes: Buffer
  hasOldKey: boolean
}

/**
 * Authenticated encryption. Each purpose has keys of its own, so what was sealed for one never
 * opens for another.
 */
export class Seal {
  readonly #keys: Buffer[]

  constructor(secrets: string[], purpose: string) {
    this.#keys = secrets.map((secret) =>
      Buffer.from(hkdfSync('sha256', secret, '', `myelin ${VERSION}${purpose}`, 32)),
    )
  }

  close(bytes: Buffer): string {
    const nonce = randomBytes(NONCE_BYTES)
    const cipher = createCipheriv(CIPHER, this.#keys[0], nonce)
    const sealed = Buffer.concat([nonce, cipher.update(bytes), cipher.final(), cipher.getAuthTag()])
    return VERSION + sealed.toString('base64url')
  }

  /** Undefined for anything that none of the keys sealed. */
  open(text: string): Opened | undefined {
    if (!text.startsWith(VERSION)) return undefined
    const sealed = Buffer.from(text.slice(VERSION.length), 'base64url')
    if (sealed.length < NONCE_BYTES + TAG_BYTES) return undefined
    for (const [at, key] of this.#keys.entries()) {
      const bytes = decrypt(sealed, key)
      if (bytes) return { bytes, hasOldKey: at > 0 }
    }
    return undefined
  }
}

function decrypt(sealed: Buffer, key: Buffer): Buffer | undefined {
  const decipher = createDecipheriv(CIPHER, key, sealed.subarray(0, NONCE_BYTES), {
    authTagLength: TAG_BYTES,
  })
  decipher.setAuthTag(sealed.subarray(-TAG_BYTES))
  try {
    return Buffer.concat([
      decipher.update(sealed.subarray(NONCE_BYTES, -TAG_BYTES)),
      decipher.final(),
    ])
  } catch {
    return undefined
  }
}
