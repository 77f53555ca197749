export type { Floors } from '../../report/results/suite-record.js'
export { evalSuite } from './eval-suite.js'
export type { EvalSuiteOptions } from './options.js'
export { withPassRate } from './pass-rate.js'
