import { realKey } from '../../replay/options/placeholder-keys.js'
import type { Results } from '../../report/results/results.js'

/** Azure's SDKs ask for these before any call, so no refusal of ours can name the cause. */
const lacksSetting =
  /\b(?:AZURE_OPENAI_(?:ENDPOINT|API_\w+)|AZURE_RESOURCE_NAME|OPENAI_API_VERSION)\b/

/** A schema of the app's settings, such as zod's, that wants a key to begin with `sk-`. */
const refusesKey =
  /(?:start with|startsWith|pattern)[\s\S]{0,200}?\b((?:OPENAI|ANTHROPIC)_API_KEY)\b|\b((?:OPENAI|ANTHROPIC)_API_KEY)\b[\s\S]{0,200}?must (?:start with|match pattern)/

/** For an app that failed, or chose Azure, as it may have only because it saw a placeholder. */
export function placeholderNote({ files, tests }: Results): string | undefined {
  const errors = [...files, ...tests]
    .flatMap((one) => one.errors)
    .filter((error) => !error.includes('placeholderKeys'))
  const [key] = errors.flatMap((error) => refusesKey.exec(error)?.slice(1).find(Boolean) ?? [])
  if (key && !realKey(key))
    return `${key} has a placeholder while it is unset. If the app checks its form, give CI a dummy of that form, such as ${key.startsWith('A') ? 'sk-ant-test' : 'sk-test'}.`
  const asked = errors.some((error) => lacksSetting.test(error))
  if (!asked || realKey('AZURE_OPENAI_API_KEY') || realKey('AZURE_API_KEY')) return undefined
  return (
    "Azure's keys have placeholders while they are unset. If the app chose Azure only because it " +
    'saw one, add to frozenEval():  placeholderKeys: false'
  )
}
