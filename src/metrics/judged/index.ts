export { type CriteriaOptions, criteria, tone } from './criteria.js'
export type { JudgedOptions } from './judged.js'
export {
  coherence,
  completeness,
  conciseness,
  correctness,
  helpfulness,
  relevance,
} from './quality.js'
export { judgedMetric, type Rubric } from './rubric.js'
