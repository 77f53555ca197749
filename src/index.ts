import { attach } from './vitest/lifecycle/attach.js'

export type { StoredRequest, StoredSpan } from './cassette/format/cassette.js'
export { loadRun } from './cassette/to-run.js'
export * from './dataset/index.js'
export * from './metrics/budget/index.js'
export * from './metrics/combine.js'
export * from './metrics/conversation/index.js'
export { type EvaluateOptions, evaluate } from './metrics/evaluate.js'
export * from './metrics/judged/index.js'
export {
  defineMetric,
  type Measurement,
  type Metric,
  type MetricDefinition,
  type MetricOptions,
  type Metrics,
  type Subject,
} from './metrics/metric.js'
export * from './metrics/rag/index.js'
export type { MetricResult, Result, Status } from './metrics/result.js'
export type { ExpectedTool, Image, Sample } from './metrics/sample.js'
export * from './metrics/structure/index.js'
export * from './metrics/text/index.js'
export * from './metrics/tools/index.js'
export { type MockCall, type MockLLM, type MockReply, mockLLM } from './mocks/llm.js'
export { type MockTool, mockTool } from './mocks/tool.js'
export type { Price } from './providers/wire.js'
export { configure } from './replay/options/configure.js'
export type { Judge, JudgeFunction, JudgeModel, JudgeRequest } from './replay/options/judge.js'
export type { Mode } from './replay/options/mode.js'
export type { CassetteOptions, ProjectOptions } from './replay/options/options.js'
export { useCassette } from './replay/session/use-cassette.js'
export { type ErrorCode, FrozenEvalError } from './run/error.js'
export * from './run/public.js'
export type { Run } from './run/run.js'
export type {
  HttpSpan,
  JudgeSpan,
  LlmSpan,
  Message,
  Span,
  StepSpan,
  ToolCall,
  ToolDefinition,
  ToolSpan,
  Usage,
} from './run/span.js'
export * from './stats/index.js'
export { type Conversation, conversation } from './vitest/conversation/conversation.js'
export { fe } from './vitest/fe.js'
export type {} from './vitest/scoring/matchers.js'
export * from './vitest/suite/index.js'
export type { TestOptions } from './vitest/wrappers/run-wrapped.js'
export { type Scenario, scenario } from './vitest/wrappers/scenario.js'
export { type Wrapper, withCassette, withFaults, withMetrics } from './vitest/wrappers/wrappers.js'

attach()
