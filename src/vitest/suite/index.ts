export { withPassRate } from './pass-rate.js'
