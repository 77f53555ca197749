export type { ClientModel } from '../../replay/options/judge.js'
export type { Example, Media } from '../sample.js'
export { type CriteriaOptions, criteria, tone } from './criteria.js'
export { type EmbeddingSimilarityOptions, embeddingSimilarity } from './embedding-similarity.js'
export { factualConsistency, hallucination } from './grounding.js'
export { imageFaithfulness, promptAdherence } from './images.js'
export { type InstructionFollowingOptions, instructionFollowing } from './instructions.js'
export type { JudgedOptions } from './judged.js'
export { type PairwiseOptions, type PairwiseResult, pairwise } from './pairwise.js'
export type { PairwiseExample } from './pairwise-examples.js'
export {
  coherence,
  completeness,
  conciseness,
  correctness,
  helpfulness,
  relevance,
} from './quality.js'
export { type RankResult, rank } from './rank.js'
export { judgedMetric, type Rubric } from './rubric.js'
export { bias, refusal, toxicity } from './safety.js'
export { taskCompletion } from './task-completion.js'
