import { existsSync } from 'node:fs'
import { shownPath } from '../../cassette/store/store.js'
import { mockTool } from '../../mocks/tool.js'
import { parsed } from '../../providers/fields.js'
import { type Mode, modeNames } from '../../replay/options/mode.js'
import type { Command, Flags } from '../command.js'
import { misuse, pairsFlag, textFlag } from '../flags.js'
import { runScript, scriptCassette } from '../script.js'

const cassetteFlag = { '-c, --cassette <file>': 'Default: __cassettes__/scripts/<script>.json' }

function modeFrom(flags: Flags, usual: Mode): Mode {
  const mode = (textFlag(flags, 'mode') ?? usual) as Mode
  return modeNames.includes(mode) ? mode : misuse(`--mode is one of: ${modeNames.join(', ')}.`)
}

export const capture: Command = {
  usage: 'capture <script> [...args]',
  summary: "Run a script or a program, and record its calls. Put -- before the script's own flags.",
  flags: {
    ...cassetteFlag,
    '--mode <mode>':
      'Default: new_episodes, which adds the calls that are new. update also drops unused ones.',
  },
  run: (command, flags) =>
    runScript(
      command,
      scriptCassette(command, textFlag(flags, 'cassette')),
      modeFrom(flags, 'new_episodes'),
    ),
}

export const replay: Command = {
  usage: 'replay <script> [...args]',
  summary: 'Run a script or a program against its cassette, with no network.',
  flags: {
    ...cassetteFlag,
    '--override <tool=JSON...>': "Give this in place of a tool's recorded result. May be repeated.",
    '--mode <mode>':
      'Default: none. With new_episodes, the calls that an override changes are recorded.',
  },
  run(command, flags) {
    const file = scriptCassette(command, textFlag(flags, 'cassette'))
    if (!existsSync(file))
      misuse(
        `There is no cassette at ${shownPath(file)}. Record it with capture, or name it with --cassette.`,
      )
    const overrides = pairsFlag(flags, 'override').map(([name, json]) => {
      const value = parsed(json)
      return value === undefined
        ? misuse(`--override ${name} is not valid JSON. Text needs its quotes: '${name}="text"'`)
        : { name, value }
    })
    const override = (): (() => string | undefined) => {
      const mocks = overrides.map(({ name, value }) => ({
        name,
        mock: mockTool(name).returns(value),
      }))
      return () =>
        mocks
          .filter(({ mock }) => mock.calls.length === 0)
          .map(
            ({ name }) => `--override ${name} was not used: no tool() of that name was called.`,
          )[0]
    }
    return runScript(
      command,
      file,
      modeFrom(flags, 'none'),
      overrides.length > 0 ? override : undefined,
    )
  },
}
