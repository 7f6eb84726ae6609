// The process of one suite, which bench/run.js starts.
const { default: run } = await import(`../suites/${process.argv[2]}.js`)
await run()
