export { field } from './field.js'
export { json, requiredKeys } from './json.js'
export { noPii, noSecrets } from './leaks.js'
export { jsonSimilarity } from './similarity.js'
