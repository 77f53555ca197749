export { type Asked, type AskOptions, askWithTools } from './ask.js'
export { captureExpectations } from './capture.js'
export { listTools, type McpServer } from './server.js'
export { type SideBySideOptions, sideBySide, type Variant } from './side-by-side.js'
