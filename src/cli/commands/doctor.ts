import { readFileSync } from 'node:fs'
import { parseEnv } from 'node:util'
import type { Cassette } from '../../cassette/format/cassette.js'
import { lacksHeaders } from '../../cassette/http/lacks-headers.js'
import { couldBeSecret, isWordy } from '../../cassette/secrets/names.js'
import { sanitized } from '../../cassette/secrets/sanitize.js'
import { findCassettes } from '../../cassette/store/find.js'
import { ignoredNote } from '../../cassette/store/git.js'
import { isFile } from '../../cassette/store/is-file.js'
import { shownPath } from '../../cassette/store/store.js'
import { storedApi } from '../../cassette/to-run.js'
import { currentRubrics } from '../../metrics/judged/rubrics.js'
import { callName } from '../../replay/match/key.js'
// For their rubrics, which a cassette's verdicts are checked against like the others.
import '../../metrics/multimodal/index.js'
import { ageMs } from '../../replay/options/options.js'
import { realKey } from '../../replay/options/placeholder-keys.js'
import { columns } from '../../report/views/terminal.js'
import { messageOf } from '../../run/error.js'
import type { Command } from '../command.js'
import { jsonFlag, misuse, textFlag } from '../flags.js'
import { installed, pluginAdvice, vitestConfig } from '../installed.js'
import { listedProjects } from '../listed-projects.js'
import { openCassette } from '../open.js'
import { show, withProgress } from '../output.js'
import { unreached } from '../unreached.js'

interface Check {
  status: 'ok' | 'warning' | 'problem'
  check: string
  message: string
}

const check = (status: Check['status'], name: string, message: string): Check => ({
  status,
  check: name,
  message,
})

function atLeast(version: string, major: number, minor: number): boolean {
  const [a = 0, b = 0] = version.split('.').map(Number)
  return a > major || (a === major && b >= minor)
}

function pluginChecks(): Check[] {
  const config = vitestConfig()
  const warning = (message: string): Check => check('warning', 'plugin', message)
  const others = unreached().map(warning)
  if (!config)
    return [warning('There is no Vitest config here. Run: npx frozen-eval init'), ...others]
  const listed = listedProjects(config)
  if (listed.length > 0) {
    const paths = (has: boolean): string =>
      listed.flatMap((one) => (one.hasPlugin === has ? one.path : [])).join(', ')
    const found = `frozenEval() is in ${paths(true)}${paths(false) && `, and not in ${paths(false)}`}.`
    return paths(true) ? [check('ok', 'plugin', found), ...others] : others
  }
  if (config.inDoubt) return others
  if (config.pluginIn)
    return [check('ok', 'plugin', `frozenEval() is in ${config.pluginIn}.`), ...others]
  return config.hasProjects ? others : [warning(`In ${config.file}, ${pluginAdvice}.`), ...others]
}

const judgeSdks = { OPENAI_API_KEY: 'openai', ANTHROPIC_API_KEY: '@anthropic-ai/sdk' }

function keyChecks(): Check[] {
  // A Python project's .env may be a folder.
  const files = ['.env', '.env.local', '.env.test'].filter(isFile)
  const found = Object.entries(judgeSdks).flatMap(([name, sdk]) => {
    const holds = (file: string): boolean => {
      const value = parseEnv(readFileSync(file, 'utf8'))[name] ?? ''
      return couldBeSecret(value) && !isWordy(value)
    }
    const file = realKey(name) ? undefined : files.find(holds)
    if (!realKey(name) && !file) return []
    const where = file
      ? `${name} is in ${file}, which your tests must load to record`
      : `${name} is set`
    return installed(sdk)
      ? check('ok', 'keys', `${where}.`)
      : check('warning', 'keys', `${where}, but judging with it needs: npm install -D ${sdk}`)
  })
  const names = Object.keys(judgeSdks).join(' nor ')
  const none = `Neither ${names} is set. Replay needs no key; recording does.`
  return found.length > 0 ? found : [check('warning', 'keys', none)]
}

function setUp(): Check[] {
  const vitest = installed('vitest')?.version
  return [
    atLeast(process.versions.node, 20, 19)
      ? check('ok', 'node', process.versions.node)
      : check('problem', 'node', 'Node 20.19 or later is needed.'),
    vitest && atLeast(vitest, 4, 1)
      ? check('ok', 'vitest', vitest)
      : check('problem', 'vitest', 'Vitest 4.1 or later is needed: npm install -D vitest'),
    ...pluginChecks(),
    ...keyChecks(),
  ]
}

function cassetteChecks(file: string, maxAge: string, rubrics: Record<string, string>): Check[] {
  const path = shownPath(file)
  let cassette: Cassette
  try {
    cassette = openCassette(file)
  } catch (error) {
    return [check('problem', 'damaged', messageOf(error))]
  }
  const { spans, unfinished } = cassette
  const old = spans.some(
    ({ timing }) => Date.now() - Date.parse(timing?.recordedAt ?? '') > ageMs(maxAge),
  )
  const outdated = spans.flatMap((span) =>
    span.kind === 'judge' &&
    span.rubric &&
    Object.hasOwn(rubrics, span.name) &&
    rubrics[span.name] !== span.rubric
      ? [span.name]
      : [],
  )
  const headless = spans.find(lacksHeaders)
  return [
    ...leaks(cassette, path),
    headless &&
      check(
        'warning',
        'headers',
        `${path} lacks the headers that chose the model, operation or part in ${callName(headless)}, so a change there is not seen. Record it again with ${headless.kind === 'llm' || storedApi(headless) ? 'vitest -u' : 'FE_MODE=all'}.`,
      ),
    spans.some((span) => 'brokenSeal' in span) &&
      check(
        'warning',
        'edited',
        `${path} has a call that was changed after it was recorded, and that answers nothing. Record it again with vitest -u.`,
      ),
    unfinished &&
      check('warning', 'unfinished', `${path} comes from a run that failed. Run its test again.`),
    old &&
      check(
        'warning',
        'stale',
        `${path} is older than ${maxAge}. Check it with drift, or record it again with FE_MODE=all.`,
      ),
    outdated.length > 0 &&
      check(
        'warning',
        'rubric',
        `${path} has verdicts from an older rubric (${[...new Set(outdated)].join(', ')}). Record it again with FE_MODE=all.`,
      ),
  ].filter((found) => typeof found === 'object')
}

function leaks(cassette: Cassette, path: string): Check[] {
  try {
    if (sanitized(cassette) !== cassette)
      return [
        check('problem', 'leak', `${path} holds a secret. Run sanitize, and replace the secret.`),
      ]
    return sanitized(cassette, true) === cassette
      ? []
      : [check('warning', 'leak', `${path} holds personal data, which sanitize masks.`)]
  } catch (error) {
    return [
      check('problem', 'leak', `${path}: ${messageOf(error)}. Delete it, and replace the secret.`),
    ]
  }
}

export const doctor: Command = {
  usage: 'doctor [...paths]',
  summary: 'Check versions, the plugin and keys, and look for stale, damaged or leaky cassettes.',
  flags: { '--max-age <age>': 'Older recordings are stale. Default: 90d', ...jsonFlag },
  async run(paths, flags) {
    const maxAge = textFlag(flags, 'maxAge') ?? '90d'
    if (!/^\d+(?:\.\d+)?[smhdw]$/.test(maxAge)) misuse('--max-age takes an age such as 30d or 12h.')
    const files = findCassettes(paths.length > 0 ? paths : ['.'])
    const rubrics = currentRubrics()
    const found = withProgress('Reading', files, (file) => cassetteChecks(file, maxAge, rubrics))
    const sound = found.filter((some) => some.length === 0).length
    const ignored = files[0] && (await ignoredNote('.', shownPath(files[0])))
    const checks = [
      ...setUp(),
      ...(ignored ? [check('warning', 'git', ignored)] : []),
      check('ok', 'cassettes', `${sound} of ${files.length} have nothing to report.`),
      ...found.flat(),
    ]
    const passed = checks.every(({ status }) => status !== 'problem')
    show(flags, { passed, checks }, () =>
      columns(checks.map((one) => [one.status, one.check, one.message])).join('\n'),
    )
    return passed ? 0 : 1
  },
}
