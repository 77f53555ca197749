// What the fields of a chain's state are usually called.

export type Field = [name: string, value: unknown]

export const finalName = /^final_?(?:answer|generation|reply|output|result|response|text)$/i
export const answerName = /^(?:answer|generation|reply)$/i
export const questionName = /^(?:question|input|query|prompt)$/i
export const documentsName = /context|doc(?:ument)?s$|retriev|(?<!re)sources|chunks|passages/i

/** The first field that has the first of these names. */
export function fieldNamed(fields: Field[], ...names: RegExp[]): Field | undefined {
  return names.flatMap((name) => fields.filter(([key]) => name.test(key)))[0]
}
