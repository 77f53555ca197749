export { boxOverlap } from './boxes.js'
export {
  documentFaithfulness,
  documentUnderstanding,
  figureReferences,
  textImageAgreement,
} from './documents.js'
export { type ImageTextSimilarityOptions, imageTextSimilarity } from './image-similarity.js'
export {
  chartReading,
  imageAesthetics,
  imageQuality,
  imageSafety,
  imageUnderstanding,
  visualGrounding,
} from './images.js'
export { type MatchAccuracyOptions, matchAccuracy } from './match-accuracy.js'
export { ocrAccuracy } from './ocr.js'
export { type SpeakerTurnsOptions, speakerTurns } from './speaker-turns.js'
export { speechSentiment, transcriptMeaning } from './speech.js'
export { tableExtraction } from './tables.js'
