// Dates and times as people and libraries write them in English, as sources of patterns.

export const monthNames = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ')

const month =
  '(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sep(?:t|tember)?|Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?)'
export const weekdayPattern = '(?:Mon|Tues?|Wed(?:nes)?|Thu(?:rs)?|Fri|Sat(?:ur)?|Sun)(?:day)?'
const weekday = `(?:${weekdayPattern},? )?`
const day = String.raw`\d{1,2}(?:st|nd|rd|th)?`
const zone = String.raw`Z|[+-]\d\d:?\d\d| (?:GMT|UTC)(?:[+-]\d{4}(?: \([\w ]+\))?)?`

export const datePattern = String.raw`${weekday}(?:\d{4}[-/]\d\d[-/]\d\d|20\d\d[-/][01]?\d[-/][0-3]?\d|\d{1,2}[/.]\d{1,2}[/.]\d{4}|${month} ${day},? \d{4}|${day} ${month},? \d{4}|20\d\d, ${month}, ${day}(?!,? \d{4}))`
export const timePattern = String.raw`\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?:\s?[AP]M)?(?:${zone})?`
export const dateTimePattern = `(?<!\\d)${datePattern}(?:(?:T|,? (?:at )?)${timePattern})?(?!\\d)`
