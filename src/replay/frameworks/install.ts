import Module, { type LoadFnOutput } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { FrozenEvalError } from '../../run/error.js'
import { withLastAnswer } from '../../run/last-answer.js'
import { singleton } from '../../run/scope.js'
import type { RequestCheck } from '../calls/http/divert.js'
import { patch } from '../transports/patch.js'
import { aiSdk } from './ai-sdk.js'
import type { Foreign, Method } from './call.js'
import { langchain, langgraph } from './langchain.js'
import { withSeams } from './loader.js'
import { mastra } from './mastra.js'
import { aiSdkMcp, mcpSdk } from './mcp/clients.js'
import { openaiAgents } from './openai-agents.js'
import { type Frameworks, type PackageName, rewritten } from './rewrite.js'
import { anthropic, openai } from './tool-runners.js'

const adapters: Record<PackageName, Record<string, Method>> = {
  ai: aiSdk,
  openai,
  '@anthropic-ai/sdk': anthropic,
  '@ai-sdk/mcp': aiSdkMcp,
  '@langchain/core': langchain,
  '@langchain/langgraph': langgraph,
  '@mastra/core': mastra,
  '@modelcontextprotocol/client': mcpSdk,
  '@modelcontextprotocol/sdk': mcpSdk,
  '@openai/agents-core': openaiAgents,
}

/** The user agent that gives a framework away, and the packages that account for it. */
const userAgents: [RegExp, ...PackageName[]][] = [
  [/(?:^| )ai\/\d/, 'ai', '@mastra/core'],
  [/^langchainjs/, '@langchain/core'],
  [/^Agents\/JavaScript/, '@openai/agents-core'],
  [/(?:^| )mastra\//, '@mastra/core'],
]

const packagesBehind = withLastAnswer((agent) => {
  const [, ...names] = userAgents.find(([pattern]) => pattern.test(agent)) ?? []
  return names
})

/** A provider's SDK has one user agent, whether or not its tool runner is at work. */
function packagesOf(headers: Headers): PackageName[] {
  if (headers.get('x-stainless-helper-method') === 'runTools') return ['openai']
  if (headers.get('x-stainless-helper')?.includes('BetaToolRunner')) return ['@anthropic-ai/sdk']
  return packagesBehind(headers.get('user-agent') ?? '')
}

const wayOut = 'or turn hermetic off and pass the tools through wrapTools().'

const seamsSeen = (): Set<string> => singleton('framework-seams', () => new Set<string>())

/**
 * Records the tools of every framework that is loaded from now on. CommonJS is seen at once; the
 * function that it returns starts to watch ES modules, which costs a thread before Node 24.
 */
export function followFrameworks(dist: string): () => void {
  const seen = seamsSeen()
  const watchImports = (): void => void singleton('framework-loader', () => registerLoader(dist))
  singleton('frameworks', (): Frameworks => {
    patch<unknown, [string, string]>(Module.prototype, '_compile', (_, args, original) => {
      const [source, file, ...rest] = args
      return original(rewritten(file, () => source) ?? source, file, ...rest)
    })
    return {
      found(name, folder, declared, value) {
        seen.add(name).add(`${folder} ${declared}`)
        return adapters[name][declared]?.(value)
      },
      loaded(name, folder, needed) {
        if (needed.some((declared) => seen.has(`${folder} ${declared}`))) return
        throw new FrozenEvalError(
          'usage',
          `hermetic cannot find where this version of ${name} runs its tools, so they would run ` +
            `on replay. Update frozen-eval, use another version of ${name}, ${wayOut}`,
        )
      },
    }
  })
  singleton(
    'request-check',
    (): RequestCheck => (scope, request) => {
      const names = packagesOf(request.headers())
      if (names.length === 0 || names.some((name) => seen.has(name)) || 'relayed' in scope) return
      if (typeof request.body !== 'string' || !/"tools":\s*\[\s*\{/.test(request.body)) return
      scope.recorder.fail(
        new FrozenEvalError(
          'usage',
          `${names[0]} was loaded where hermetic could not see it, so its tools would run on replay. ` +
            'That happens in a bundle, and when it is preloaded. Import it from ' +
            `node_modules in the test or the app, ${wayOut}`,
        ),
      )
    },
  )
  return watchImports
}

/** For OpenAI's SDK as Node loaded it, since a file that imports no more has no loader watching. */
export function followOpenai({ OpenAI, AzureOpenAI }: Foreign): void {
  const Completions = (OpenAI ?? AzureOpenAI)?.Chat?.Completions
  if (!Completions) return
  seamsSeen().add('openai')
  openai.Completions(Completions)
}

type Load = (url: string, context: object) => LoadFnOutput

function registerLoader(dist: string): true {
  const { registerHooks } = Module as { registerHooks?(hooks: object): void }
  // Before Node 24, hooks in the same thread break some CommonJS modules.
  if (registerHooks && Number.parseInt(process.versions.node, 10) >= 24)
    registerHooks({
      load: (url: string, context: object, next: Load) => withSeams(url, next(url, context)),
    })
  else Module.register(pathToFileURL(join(dist, 'loader.js')))
  return true
}
