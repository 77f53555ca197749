/** Words for powers of ten. German "Billion" and Spanish "billón" are not the English one. */
const words: [power: number, pattern: string][] = [
  [2, 'hundreds?'],
  [3, 'thousands?|tausend|tsd'],
  [5, 'lakhs?'],
  [6, 'millions?|mn|mln|mio|millionen|mill[oó]n|millones|milion[ei]|milhão|milhões|miljoen'],
  [7, 'crores?'],
  [9, 'billions?|bn|bln|mrd|milliards?|milliarden?|miliard[oi]|miljard'],
  [12, 'trillions?|tn|trn|billionen|billón|billones'],
]
const characters: Record<string, number> = {
  百: 2,
  千: 3,
  천: 3,
  万: 4,
  萬: 4,
  만: 4,
  亿: 8,
  億: 8,
  억: 8,
}
const letters: Record<string, number> = { k: 3, m: 6, mm: 6, b: 9, t: 12 }

const word = new RegExp(
  `^(?: {0,2}|-)(?:${words.map(([, one]) => `(${one})`).join('|')})(?!\\p{L})`,
  'iu',
)
// Not kilograms, kilometres and the like, which are units.
const character = new RegExp(`^ ?([${Object.keys(characters).join('')}])(?![克米瓦卡分帕])`, 'u')

export interface Scale {
  power: number
  /** How many characters spell it. */
  length: number
  /** A bare letter, which may as well be a unit: 300K. */
  doubtful?: boolean
}

/** What the text after a number multiplies it by. */
export function scaleAt(after: string, money: boolean): Scale {
  const [spelled, ...groups] = word.exec(after) ?? []
  const [sign, name = ''] = character.exec(after) ?? []
  const power = spelled ? words[groups.findIndex(Boolean)]?.[0] : characters[name]
  if (power !== undefined) {
    const { length } = spelled ?? sign ?? ''
    const more = scaleAt(after.slice(length), false)
    return more.power > power && !more.doubtful
      ? { power: power + more.power, length: length + more.length }
      : { power, length }
  }
  const [short, letter = '', currency] =
    /^ ?(mm|[kmbt])(?![\p{L}\d^/])( ?\p{Sc}(?!\d))?/iu.exec(after) ?? []
  const certain = money || (currency !== undefined && !currency.endsWith('$'))
  if (!short || !(certain || /^[kKMB]/.test(short))) return { power: 0, length: 0 }
  return {
    power: letters[letter.toLowerCase()] as number,
    length: short.length,
    doubtful: !certain,
  }
}
