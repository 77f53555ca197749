export { answerCorrectness, faithfulness } from './answers.js'
export { contextRelevance, contextualPrecision, contextualRecall } from './passages.js'
