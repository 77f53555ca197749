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
export type { Judge, JudgeFunction, JudgeModel, JudgeRequest } from './replay/judge-option.js'
export { type ErrorCode, FrozenEvalError } from './run/error.js'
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
