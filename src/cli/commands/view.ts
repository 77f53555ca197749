import { resolve } from 'node:path'
import { readLabels } from '../../report/results/labels.js'
import { resultsFile } from '../../report/results/places.js'
import type { Command } from '../command.js'
import { misuse, numberFlag, resultsFlag, textFlag } from '../flags.js'
import { labelsFrom, pageFlags } from '../reporting.js'

export const view: Command = {
  usage: 'view',
  summary: 'Serve the report on this machine, follow each new run, and label outputs by keyboard.',
  flags: { '--port <number>': 'Default: any free port.', ...resultsFlag, ...pageFlags },
  async run(_, flags) {
    const port = numberFlag(flags, 'port') ?? 0
    if (!Number.isInteger(port) || port > 65_535) misuse('--port takes a number up to 65535.')
    const [{ Follower }, { routesOf }, { serve }] = await Promise.all([
      import('../view/follower.js'),
      import('../view/routes.js'),
      import('../view/server.js'),
    ])
    const root = process.cwd()
    const labels = labelsFrom(flags)
    // A damaged file is better named now than at the first label.
    readLabels(labels)
    const follower = new Follower(
      resolve(textFlag(flags, 'results') ?? resultsFile(root)),
      root,
      flags,
    )
    const server = await serve(routesOf(follower, labels), port)
    const timer = setInterval(() => follower.follow(), 200)
    console.log(`The report is at ${server.address}\nIt follows each run. Stop it with Ctrl+C.`)
    await new Promise((stop) => process.once('SIGINT', stop).once('SIGTERM', stop))
    clearInterval(timer)
    server.close()
    return 0
  },
}
