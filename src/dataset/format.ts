import { extname } from 'node:path'
import { load } from '../run/load.js'

export type Format = 'csv' | 'tsv' | 'json' | 'jsonl' | 'yaml' | 'xlsx'

export function formatOf(path: string): Format | undefined {
  const formats: Record<string, Format> = {
    '.csv': 'csv',
    '.tsv': 'tsv',
    '.tab': 'tsv',
    '.json': 'json',
    '.jsonl': 'jsonl',
    '.ndjson': 'jsonl',
    '.yaml': 'yaml',
    '.yml': 'yaml',
    '.xlsx': 'xlsx',
    '.xlsm': 'xlsx',
  }
  return formats[extname(path).toLowerCase()]
}

// Required, not imported: test.for needs its rows at once, and most test files need no parser.
export function yamlLibrary(): typeof import('yaml') {
  return load('yaml')
}

export function csvLibrary(): typeof import('csv-parse/sync') {
  return load('csv-parse/sync')
}
