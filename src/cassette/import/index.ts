import { parseDocument } from 'yaml'
import { fields, items, parsed } from '../../providers/fields.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import type { Cassette } from '../format/cassette.js'
import { fromEvalcraft } from './evalcraft.js'
import { exchangeOf, type Reader } from './foreign.js'
import { har, nock, vcr } from './recorders.js'

/** Another recorder's file as a cassette, with its secrets still in it. */
export function importCassette(source: string, file: string): Cassette {
  const refuse = (problem: string): never => {
    throw new FrozenEvalError('input', `Cannot import ${file}: ${problem.replace(/\.$/, '')}.`)
  }
  let data = parsed(source)
  try {
    data ??= fromYaml(source)
  } catch (error) {
    refuse(`it is neither JSON nor YAML: ${messageOf(error).split('\n')[0]?.replace(/:$/, '')}`)
  }
  const top = fields(data)
  if (top.format === 'frozen-eval/cassette') refuse('it is a frozen-eval cassette already')
  const lists: [string, Reader, unknown][] = [
    ['VCR.py', vcr, top.interactions],
    ['Ruby VCR', vcr, top.http_interactions],
    ['HAR', har, fields(top.log).entries],
    ['nock.back', nock, data],
  ]
  const [recorder = 'evalcraft', reader, entries] =
    lists.find(([, , list]) => Array.isArray(list)) ?? []
  if (!reader && !Array.isArray(top.spans))
    refuse('it is not a VCR.py, Ruby VCR, HAR, nock.back or evalcraft file')
  const exchanges = items(entries).map((entry, i) => {
    try {
      return exchangeOf((reader as Reader)(entry), i)
    } catch (error) {
      return refuse(`entry ${i + 1}: ${messageOf(error)}`)
    }
  })
  const cassette = reader
    ? { spans: exchanges }
    : fromEvalcraft({ ...fields(top.cassette), ...top })
  if (cassette.spans.length === 0) refuse('it holds no call')
  return { ...cassette, about: `Imported from ${recorder}.` }
}

/** As data: no tag builds anything but bytes. */
function fromYaml(source: string): unknown {
  const resolve = (base64: string): Buffer => Buffer.from(base64, 'base64')
  const document = parseDocument(source, {
    customTags: [{ tag: '!binary', resolve }],
    logLevel: 'silent',
  })
  if (document.errors[0]) throw document.errors[0]
  return document.toJS()
}
