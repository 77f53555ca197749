export { consistency, contextRetention } from './memory.js'
export { topicAdherence } from './topic-adherence.js'
