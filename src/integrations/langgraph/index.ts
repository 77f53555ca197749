export {
  type ChatResult,
  type GraphSession,
  type Harness,
  type HarnessOptions,
  harness,
  type NodeResult,
} from './harness.js'
export { mockNode, type NodeMock } from './mock-node.js'
