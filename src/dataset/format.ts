import { createRequire } from 'node:module'
import { extname } from 'node:path'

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
  return createRequire(import.meta.url)('yaml')
}

export function csvLibrary(): typeof import('csv-parse/sync') {
  return createRequire(import.meta.url)('csv-parse/sync')
}
