/** Runs a project's tests, and adds `tests`: each one's status and messages, by full title. */
export async function outcomes(app, args = [], env = {}) {
  const file = '.frozen-eval/vitest.json'
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile.json=${file}`]
  const run = await app.vitest([...reporters, ...args], env)
  const all = JSON.parse(app.read(file)).testResults.flatMap((module) => module.assertionResults)
  const tests = Object.fromEntries(
    all.map(({ fullName, status, failureMessages }) => [
      fullName,
      { status, messages: failureMessages, message: failureMessages[0] },
    ]),
  )
  const failed = all.filter(({ status }) => status === 'failed').map(({ fullName }) => fullName)
  return { ...run, tests, failed }
}

export const resultsOf = (app) => JSON.parse(app.read('.frozen-eval/results.json'))
