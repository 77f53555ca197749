import { existsSync } from 'node:fs'
import { scrub } from '../cassette/secrets/finder.js'
import { shownPath } from '../cassette/store/store.js'
import { writeWhole } from '../cassette/store/write-whole.js'
import { printable } from '../run/printable.js'
import type { Flags } from './command.js'
import { misuse, textFlag } from './flags.js'

/** Text from files, made safe for a terminal and for a CI log, which acts on some line starts. */
export function safe(text: string): string {
  return inert(printable(scrub(text)))
}

export function inert(text: string): string {
  return text.replace(/^(\s*):(?=:)/gm, '$1: ').replaceAll('##[', '## [')
}

/** Prints `data` under `--json`, and otherwise the text. */
export function show(flags: Flags, data: object, text: () => string): void {
  console.log(flags.json ? printable(scrub(JSON.stringify(data, null, 2))) : safe(text()))
}

/** Visits each item, and counts on stderr once that has taken a second. */
export function withProgress<Item, Result>(
  label: string,
  items: readonly Item[],
  visit: (item: Item) => Result,
): Result[] {
  let next = performance.now() + 1000
  return items.map((item, i) => {
    if (performance.now() > next) {
      console.error(`${label}: ${i} of ${items.length}`)
      next = performance.now() + 2000
    }
    return visit(item)
  })
}

export const forceFlag = { '--force': 'Replace the output file if it exists.' }

export function checkFree(file: string, flags: Flags): void {
  if (existsSync(file) && !flags.force)
    misuse(`${shownPath(file)} exists. Name another file, or pass --force to replace it.`)
}

/** To the file that `--output` names, or else to stdout. */
export function emit(flags: Flags, code: string): void {
  const file = textFlag(flags, 'output')
  if (file === undefined) return void process.stdout.write(code)
  checkFree(file, flags)
  writeWhole(file, code)
  console.log(safe(`Wrote ${shownPath(file)}.`))
}
