// Porter's stemmer with NLTK's departures, which published ROUGE scores assume and the packaged
// stemmers lack.

const irregular = new Map(
  (
    'sky:sky skies:sky dying:die lying:lie tying:tie news:news innings:inning inning:inning ' +
    'outings:outing outing:outing cannings:canning canning:canning howe:howe proceed:proceed ' +
    'exceed:exceed succeed:succeed'
  )
    .split(' ')
    .map((pair) => pair.split(':') as [string, string]),
)

const rules = (list: string): string[][] => list.split(' ').map((rule) => rule.split(':'))
const derived = rules(
  'ational:ate tional:tion enci:ence anci:ance izer:ize bli:ble alli:al entli:ent eli:e ousli:ous ' +
    'ization:ize ation:ate ator:ate alism:al iveness:ive fulness:ful ousness:ous aliti:al ' +
    'iviti:ive biliti:ble fulli:ful',
)
const qualities = rules('icate:ic ative: alize:al iciti:ic ical:ic ful: ness:')
const endings = rules('al ance ence er ic able ible ant ement ment ent ou ism ate iti ous ive ize')

/** The word as `c` and `v`, where a y after a consonant is a vowel. */
function shape(word: string): string {
  let result = ''
  for (const letter of word) {
    result += 'aeiou'.includes(letter) || (letter === 'y' && result.endsWith('c')) ? 'v' : 'c'
  }
  return result
}

const measure = (word: string): number => shape(word).split('vc').length - 1
const endsShort = (word: string): boolean =>
  (shape(word).endsWith('cvc') && !/[wxy]$/.test(word)) || shape(word) === 'vc'

/** The first rule whose suffix fits decides, whether or not the stem is long enough for it. */
function replaced(word: string, list: string[][], above: number): string {
  const [suffix, replacement = ''] = list.find(([end = '']) => word.endsWith(end)) ?? []
  if (suffix === undefined) return word
  const stem = word.slice(0, -suffix.length)
  return measure(stem) > above ? stem + replacement : word
}

function withoutPlural(word: string): string {
  if (word.length === 4 && word.endsWith('ies')) return word.slice(0, -1)
  return /(?:ss|i)es$/.test(word) ? word.slice(0, -2) : word.replace(/(?<!s)s$/, '')
}

function withoutTense(word: string): string {
  if (word.endsWith('ied')) return word.slice(0, word.length === 4 ? -1 : -2)
  if (word.endsWith('eed')) return measure(word.slice(0, -3)) > 0 ? word.slice(0, -1) : word
  const stem = word.replace(/(?:ed|ing)$/, '')
  if (stem === word || !shape(stem).includes('v')) return word
  if (/(?:at|bl|iz)$/.test(stem)) return `${stem}e`
  if (/(.)\1$/.test(stem) && shape(stem).endsWith('c'))
    return /[lsz]$/.test(stem) ? stem : stem.slice(0, -1)
  return measure(stem) === 1 && endsShort(stem) ? `${stem}e` : stem
}

function withoutDerivation(word: string): string {
  if (word.endsWith('alli') && measure(word.slice(0, -4)) > 0)
    return withoutDerivation(word.slice(0, -2))
  if (word.endsWith('logi')) return measure(word.slice(0, -3)) > 0 ? word.slice(0, -1) : word
  return replaced(word, derived, 0)
}

export function stem(given: string): string {
  const known = irregular.get(given)
  if (known) return known
  let word = withoutTense(withoutPlural(given))
  if (word.length > 2 && word.endsWith('y') && shape(word).at(-2) === 'c')
    word = `${word.slice(0, -1)}i`
  word = replaced(withoutDerivation(word), qualities, 0)
  word = replaced(word, /[st]ion$/.test(word) ? [['ion']] : endings, 1)
  const shorter = word.slice(0, -1)
  if (word.endsWith('e') && measure(shorter) > Number(endsShort(shorter))) word = shorter
  return word.endsWith('ll') && measure(word.slice(0, -1)) > 1 ? word.slice(0, -1) : word
}
