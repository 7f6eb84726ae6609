export { type TestApp, createTestApp } from './test-app.js'
