export {
  type ToolCalledOptions,
  type ToolNotCalledOptions,
  toolCalled,
  toolNotCalled,
} from './called.js'
