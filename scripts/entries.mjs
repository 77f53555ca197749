import { resolve } from 'node:path'

export const root = resolve(import.meta.dirname, '..')

/** Each becomes `dist/<name>.js`. */
export const entries = {
  index: 'src/index.ts',
  plugin: 'src/vitest/plugin.ts',
  setup: 'src/vitest/setup.ts',
  loader: 'src/replay/frameworks/loader.ts',
  child: 'src/replay/transports/children/child.ts',
  trace: 'src/run/public.ts',
  cli: 'src/cli/main.ts',
  langgraph: 'src/integrations/langgraph/index.ts',
  mcp: 'src/integrations/mcp/index.ts',
  otel: 'src/integrations/otel/index.ts',
  langfuse: 'src/integrations/langfuse/index.ts',
  metrics: 'src/integrations/observe/metrics.ts',
  multimodal: 'src/metrics/multimodal/index.ts',
  observe: 'src/integrations/observe/index.ts',
}
