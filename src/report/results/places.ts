import { join, resolve } from 'node:path'

export const resultsFolder = '.frozen-eval'

/** Where the last run's results are. `FE_RESULTS` names another file. */
export function resultsFile(root: string): string {
  return resolve(root, process.env.FE_RESULTS || join(resultsFolder, 'results.json'))
}

export function historyFolder(root: string): string {
  return join(root, resultsFolder, 'history')
}
