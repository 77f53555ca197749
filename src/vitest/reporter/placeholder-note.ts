import { realKey } from '../../replay/options/placeholder-keys.js'
import type { Results } from '../../report/results/results.js'

/** Azure's SDKs ask for these before any call, so no refusal of ours can name the cause. */
const lacksSetting =
  /\b(?:AZURE_OPENAI_(?:ENDPOINT|API_\w+)|AZURE_RESOURCE_NAME|OPENAI_API_VERSION)\b/

/** For an app that chose Azure, as it may have only because it saw a placeholder. */
export function placeholderNote({ files, tests }: Results): string | undefined {
  const asked = [...files, ...tests].some(({ errors }) =>
    errors.some((error) => lacksSetting.test(error) && !error.includes('placeholderKeys')),
  )
  if (!asked || realKey('AZURE_OPENAI_API_KEY') || realKey('AZURE_API_KEY')) return undefined
  return (
    "Azure's keys have placeholders while they are unset. If the app chose Azure only because it " +
    'saw one, add to frozenEval():  placeholderKeys: false'
  )
}
