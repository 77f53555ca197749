import '../conversation/index.js'
import '../conversation/simulated-user.js'
import '../multimodal/index.js'
import '../rag/index.js'
import './index.js'
import { rubricOf, wordings } from './wording.js'

/** Each built-in metric's rubric hash, by the name of its judge spans. */
export function currentRubrics(): Record<string, string> {
  return Object.fromEntries([...wordings.keys()].map((name) => [name, rubricOf(name)]))
}
