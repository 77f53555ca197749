// Peak memory of the whole process while a metric compares two long texts.
import { child } from './measure.mjs'

const [name, words] = process.argv.slice(2)
if (name) {
  const { evaluate, levenshtein, rouge } = await import('frozen-eval')
  const text = (step) =>
    Array.from({ length: words }, (_, i) => `word${(i * step) % 997}`).join(' ')
  const metric = name === 'levenshtein' ? levenshtein() : rouge({ variant: name })
  const { score } = await evaluate([metric], text(7), { expected: text(11) })
  if (score === undefined) throw new Error(`${name} gave no score.`)
  console.log(process.resourceUsage().maxRSS / 1024)
} else {
  for (const metric of ['rougeL', 'rougeLsum', 'levenshtein']) {
    const [small, large] = [10_000, 20_000].map((count) =>
      child('text.mjs', metric, count).toFixed(0),
    )
    console.log(
      `${metric}, peak memory: ${small} MB on two texts of 10,000 words, ${large} MB on 20,000`,
    )
  }
}
