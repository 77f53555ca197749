export {
  recordLlmCall,
  recordRun,
  recordStep,
  recordToolCall,
  step,
  type ToolOptions,
  tool,
} from './trace.js'
export { wrapTools } from './wrap-tools.js'
