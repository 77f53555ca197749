import type * as SheetJS from '@e965/xlsx'
import { messageOf } from '../../run/error.js'
import { load } from '../../run/load.js'
import { fileError } from '../file-error.js'
import { limits, overLimit } from '../limits.js'
import { xmlParts } from './unzip.js'

export const sheetJs = (): typeof SheetJS => load('@e965/xlsx')

/** Far more than a workbook of a hundred sheets has. */
const partsLimit = 2000

export function readWorkbook(bytes: Buffer, file: string): SheetJS.WorkBook {
  const refuse = (cause: string): Error => fileError(file, undefined, cause)
  const head = bytes.toString('latin1', 0, 30)
  if (head.startsWith('version https://git-lfs'))
    throw refuse('this is a Git LFS pointer, not the data. Run: git lfs pull')
  if (head.startsWith('\xd0\xcf'))
    throw refuse('this workbook has a password, or is an old .xls. Save it as a plain .xlsx.')
  if (!head.startsWith('PK'))
    throw refuse("this is not an .xlsx workbook. If it is text, pass its format, such as 'csv'.")
  const parts = xmlParts(bytes, file)
  if (parts.size > partsLimit) throw overLimit(file, 'the workbook is', partsLimit, 'parts')
  const [, index] = [...parts].find(([name]) => /workbook\d*\.xml$/i.test(name)) ?? []
  if (!index) throw refuse('this archive is not an .xlsx workbook. Save it as one, or as CSV.')
  const uncalculated = /fullCalcOnLoad="(?:1|true)"/.test(index.toString('latin1'))
  const { CFB, read } = sheetJs()
  const archive = CFB.utils.cfb_new()
  let cells = 0
  for (const [name, part] of parts) {
    if (/comments?\d*\.xml$/i.test(name)) continue
    const xml = part.toString('latin1')
    for (const _ of xml.matchAll(/<(?:\w+:)?c[\s>]/g)) cells++
    if (cells > limits.workbookCells)
      throw overLimit(file, 'the workbook is', limits.workbookCells, 'cells')
    CFB.utils.cfb_add(archive, name, Buffer.from(prepared(xml, uncalculated), 'latin1'), {
      unsafe: true,
    })
  }
  try {
    return read(CFB.write(archive, { type: 'buffer', fileType: 'zip' }), {
      dense: true,
      sheetStubs: true,
      cellNF: true,
      cellHTML: false,
      // Excel shows its short date in the reader's own way. This is the US one.
      dateNF: 'm/d/yyyy',
    })
  } catch (error) {
    throw refuse(`the workbook cannot be read (${messageOf(error)}). Save it again.`)
  }
}

/** Takes out of a sheet's XML what SheetJS would misread. */
function prepared(xml: string, uncalculated: boolean): string {
  // Programs that cannot calculate, such as XlsxWriter, save 0 for each formula.
  const honest = uncalculated ? xml.replaceAll('</f><v>0</v>', '</f>') : xml
  return (
    honest
      // A text formula with no value would read as one whose value is empty.
      .replace(/ t="str"(?=[^<>]{0,99}><f[^<>]*(?:\/>|>[^<]*<\/f>)<\/c>)/g, '')
      // It makes a cell for every address that a link covers, and one link can cover a sheet.
      .replace(/<((?:\w+:)?)hyperlink(?=\s)/g, '<$1unread')
  )
}
