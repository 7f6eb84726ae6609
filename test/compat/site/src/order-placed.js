/** Holds one of each kind of value that a queued event may. */
export class OrderPlaced {
  constructor(id) {
    this.id = id
    this.note = 'Zoë’s "order" 🧾'
    this.cents = 2n ** 70n
    this.at = new Date('2026-02-03T04:05:06.789Z')
    this.lines = new Map([['tea', { count: 2, gift: null, coupon: undefined }]])
    this.tags = new Set(['new', 7])
    this.pattern = /^a.b$/i
    this.link = new URL('https://example.com/orders?page=2')
    this.receipt = Buffer.from([0, 255, 16])
    this.weights = new Float64Array([0.5, -2])
    this.oddNumbers = [NaN, -0, Infinity]
    this.error = Object.assign(new Error('Declined'), { code: 'E_CARD', stack: 'Error: Declined' })
    this.cycle = {}
    this.cycle.self = this.cycle
  }
}
