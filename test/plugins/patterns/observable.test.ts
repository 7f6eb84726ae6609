import { Observable } from 'myelin/patterns'

const observer = (observableUpdate) => ({ observableUpdate })
const failing = (message) =>
  observer(() => {
    throw new Error(message)
  })

test('a watcher hears of a price drop until it is removed', () => {
  class Product extends Observable {
    price = 0
    setPrice(price) {
      const old = this.price
      this.price = price
      this.notifyObservers(old, price)
    }
  }
  const said = []
  const watcher = observer((_, old, price) => {
    if (price < old) said.push(`Price dropped by ${Math.round(((old - price) / old) * 100)}%!`)
  })
  const product = new Product().addObserver(watcher)
  product.setPrice(99.99)
  product.setPrice(79.99)
  product.removeObserver(watcher).setPrice(1)
  expect(said).toEqual(['Price dropped by 20%!'])
})

test('each observer gets the observable and the parameters, once and in order', () => {
  const calls = []
  const [first, second] = ['first', 'second'].map((name) =>
    observer((...args) => calls.push([name, ...args])),
  )
  const stock = new Observable().addObserver(first).addObserver(second).addObserver(first)
  expect(stock.notifyObservers('test', 'data')).toBeUndefined()
  expect(calls).toEqual([
    ['first', stock, 'test', 'data'],
    ['second', stock, 'test', 'data'],
  ])
  expect(calls[0][1]).toBe(stock)
})

test('a notification keeps the observers that it began with', () => {
  const calls = []
  const [leaving, joining] = ['leaving', 'joining'].map((name) => observer(() => calls.push(name)))
  const subject = new Observable()
  subject
    .addObserver(observer(() => subject.removeObserver(leaving).addObserver(joining)))
    .addObserver(leaving)
  subject.notifyObservers()
  subject.notifyObservers()
  expect(calls).toEqual(['leaving', 'joining'])
})

test('one that throws does not keep the others from hearing', () => {
  let heard = 0
  const subject = new Observable().addObserver(failing('one')).addObserver(observer(() => heard++))
  expect(() => subject.notifyObservers()).toThrow('one')
  expect(heard).toBe(1)
})

test('with async observers it gives a promise, which waits for all and has every error', async () => {
  let isDone = false
  const subject = new Observable()
    .addObserver(failing('one'))
    .addObserver(observer(() => Promise.reject(new Error('two'))))
    .addObserver(observer(() => new Promise(setImmediate).then(() => (isDone = true))))
  await expect(subject.notifyObservers()).rejects.toMatchObject({
    errors: [{ message: 'one' }, { message: 'two' }],
  })
  expect(isDone).toBe(true)
})

test('refuses what is no observer', () => {
  expect(() => new Observable().addObserver(() => {})).toThrow(
    'E_OBSERVER Observable.addObserver()',
  )
})
