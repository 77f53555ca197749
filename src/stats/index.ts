export {
  type CalibrateOptions,
  type Calibration,
  calibrate,
  type LabelledRow,
} from './calibrate.js'
export { type Comparison, compare } from './compare.js'
export { correctedRate } from './corrected-rate.js'
export { passAtK, passHatK, wilson } from './rates.js'
