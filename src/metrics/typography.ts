/** Each mark that models and word processors write for a keyboard character, put back. Keeps length. */
export function keyboardMarks(text: string): string {
  return text
    .replace(/[‘’‚‛ʼ′´]/g, "'")
    .replace(/[“”„‟″«»]/g, '"')
    .replace(/[\u2010-\u2013\u2212\ufe63]/g, '-')
    .replace(/[^\P{Zs} ]/gu, ' ')
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
}

/** A text as a reader sees it. Unlike NFKC, it keeps `10²` apart from `102`. */
export function plainText(text: string): string {
  return keyboardMarks(text.replace(/\p{Default_Ignorable_Code_Point}/gu, ''))
    .replace(/[…\ufb00-\ufb06]/g, (joined) => joined.normalize('NFKC'))
    .replaceAll('\r\n', '\n')
    .normalize('NFC')
}

/** Through upper case, so that `ß` meets `SS`. A final sigma is a sigma. */
export function caseless(text: string): string {
  return text.toUpperCase().toLowerCase().replaceAll('ς', 'σ').normalize('NFC')
}
