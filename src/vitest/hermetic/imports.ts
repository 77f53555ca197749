import { isBuiltin } from 'node:module'
import { pathToFileURL } from 'node:url'
import { guardBaml } from '../../replay/frameworks/baml.js'
import { followOpenai } from '../../replay/frameworks/install.js'
import { patch } from '../../replay/transports/patch.js'

const leadsToNoFramework =
  /\/node_modules\/(?:vitest|@vitest\/[\w-]+|zod|openai)\/(?!.*node_modules)/

const followers = [
  ['/node_modules/openai/', followOpenai],
  ['/node_modules/@boundaryml/baml/', guardBaml],
] as const

/** The files of ours that most tests load, and that are known to import none. */
const ownWithoutFramework = /\/(?:index|trace|multimodal|metrics|[\w-]+-[\w-]{8})\.js(?:\?|$)/

/**
 * Calls `watch` before Node loads the first package that could hold a framework, so that a file
 * with none pays nothing. If Vitest does not show when that is, it is called now.
 */
export function beforePackagesLoad(dist: string, watch: () => void): void {
  const host = globalThis as { __vitest_mocker__?: { moduleRunner?: { evaluator?: object } } }
  const evaluator = host.__vitest_mocker__?.moduleRunner?.evaluator
  if (!evaluator || !('runExternalModule' in evaluator)) return void watch()
  const ours = pathToFileURL(dist).pathname
  patch<unknown, [string]>(evaluator, 'runExternalModule', (_, [id], original) => {
    const plain = id.includes(ours) ? ownWithoutFramework.test(id) : leadsToNoFramework.test(id)
    if (!isBuiltin(id) && !plain) watch()
    const loading = original(id) as Promise<unknown>
    const follow = followers.find(([folder]) => id.includes(folder))?.[1]
    if (!follow) return loading
    return loading.then((exported) => {
      follow(exported)
      return exported
    })
  })
}
