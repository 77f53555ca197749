export { answerCorrectness, faithfulness } from './answers.js'
export { contextRelevance, contextualPrecision, contextualRecall } from './passages.js'
export { mrr, ndcg, precisionAtK, recallAtK } from './ranking.js'
