/** Names that only ever hold a credential, in any case and with any separator. */
export const credentialNames =
  '(?:xi?[-_])?(?:(?:goog[-_])?api[-_]?key|(?:access|refresh|id|auth|authorization|session|bearer|api|amz[-_]security)[-_]?token' +
  '|(?:client|api)[-_]?secret|(?:secret|private|subscription|secret[-_]?access)[-_]?key|client[-_]?assertion' +
  '|(?:amz|goog)[-_](?:signature|credential)|password|passwd|authorization)'

/** Names that hold a credential in one API and plain data in the next. */
const doubtfulNames = '(?:key|token|secret|auth|sig|signature|appid)'

/** Tokens that mark a place in a list, or a request that must not count twice. */
const placeToken =
  String.raw`(?:[\w-]{0,30}page|(?:[\w-]{0,30}[-_])?(?:pagination|paging|next|prev|previous|continuation|continue` +
  '|cursor|sync|delta|skip|starting|resume|resumption|idempotency))[-_]?token='

/** In a URL, longer names too. */
export const doubtfulParameters =
  String.raw`(?:${doubtfulNames}|jwt|(?!${placeToken})[\w-]{0,30}` +
  '(?:token|signature|secret|(?:api|access|app|auth|consumer|license)[-_]?key))'

const credential = new RegExp(`^${credentialNames}$`, 'i')
const doubtful = new RegExp(`^${doubtfulNames}$`, 'i')

export const isCredentialName = (name: string): boolean => credential.test(name)
export const isDoubtfulName = (name: string): boolean => doubtful.test(name)

/** Named like credentials, but none: a key that routes or groups requests, a count of tokens. */
const harmlessHeader =
  /(?:idempotency|cache|partition|routing)-?key$|rate-?limit|-tokens|authenticate|authority/i

export function isCredentialHeader(name: string): boolean {
  return /cookie|auth|key|token|secret|credential|passw/i.test(name) && !harmlessHeader.test(name)
}

/** Long and unlike a word, so that removing it everywhere leaves ordinary text alone. */
export function couldBeSecret(value: string): boolean {
  if (value.length < 8 || /^(?:true|false|undefined|\d{1,11}|[A-Z]?[a-z]{1,11})$/.test(value)) {
    return false
  }
  return !/^(?:test|dummy|fake|mock|my|your|no|not)[-_](?:api[-_]?)?[a-z]{1,8}$/i.test(value)
}

/** Random enough to be a key even where its name says little. */
export function looksRandom(value: string): boolean {
  return !/\s/.test(value) && value.length >= 16 && /\d/.test(value) && /[A-Za-z]/.test(value)
}

/** Words and numbers with separators, as names and paths are and as keys are not. */
export function isWordy(value: string): boolean {
  return value
    .split(/[^A-Za-z0-9]+/)
    .every((part) => /^(?:[A-Z]?[a-z]{1,14}\d?|[A-Z]{1,10}\d?|\d{0,8})$/.test(part))
}

/** As `isWordy`, with words in camel case too. */
export function readsAsName(value: string): boolean {
  return isWordy(value.replace(/(?<=[a-z]{2})(?=[A-Z][a-z])/g, ' '))
}

export function isSecretVariable(name: string): boolean {
  return (
    /(?:KEY|TOKEN|SECRET|PASSWORD|PASSWD|(?:^|_)PASS|_PWD|CREDENTIAL)S?(?:_|\d*$)/i.test(name) &&
    !/PUBLIC|_(?:FILE|PATH|DIR|URL|URI|ENDPOINT|NAME|TYPE|HEADER)$|^GIT_CONFIG_KEY/i.test(name)
  )
}
