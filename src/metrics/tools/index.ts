export {
  type ToolCalledOptions,
  type ToolNotCalledOptions,
  toolCalled,
  toolNotCalled,
} from './called.js'
export { critic } from './critic.js'
export { type NoLoopsOptions, noErrors, noLoops, stepExists } from './health.js'
export {
  type ToolArgsMatchOptions,
  type ToolCallAccuracyOptions,
  type ToolSequenceOptions,
  toolArgsMatch,
  toolCallAccuracy,
  toolSequence,
} from './trajectory.js'
export { toolArgsValid } from './valid.js'
