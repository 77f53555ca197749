import * as z from 'zod/mini'
import { subjectOf } from '../../judge/shown.js'
import type { ModelChoice } from '../../replay/options/judge.js'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import { cosineBetween, embedderOption, type Vectors } from '../judged/cosine.js'
import { mean } from '../judged/judged.js'
import { allFinished } from '../judged/jury.js'
import { materialOf } from '../judged/material.js'
import { type Metric, type MetricOptions, metric, metricOptions, type Subject } from '../metric.js'
import { textOf } from '../text-of.js'

export interface ImageTextSimilarityOptions extends MetricOptions {
  /**
   * A model that embeds texts and images in one space, or a function that gives a vector for each
   * of its two inputs. The image is a `data:` URL.
   */
  embedder:
    | ModelChoice
    | ((
        inputs: [{ text: string }, { image: string }],
        signal: AbortSignal,
      ) => Vectors | Promise<Vectors>)
  /** Which text: the output, such as a caption, or the input, such as a prompt. Default `output`. */
  text?: 'output' | 'input'
}

const name = 'imageTextSimilarity'

/** The mean cosine between the text and each of `images`; 0 where that is negative. */
export function imageTextSimilarity(options: ImageTextSimilarityOptions): Metric {
  if (options?.embedder === undefined) {
    throw new FrozenEvalError('usage', `${name} needs an embedder that takes images: { embedder }.`)
  }
  const schema = metricOptions({
    embedder: embedderOption<ImageTextSimilarityOptions['embedder']>(),
    text: z.optional(z.enum(['output', 'input'])),
  })
  const { embedder, text: field = 'output', ...rest } = parseOptions(name, schema, options)
  const measure = async (subject: Subject) => {
    const { data, files = [] } = await materialOf(subject, [field, 'images'])
    if (files.length === 0) throw new Error(`${name} needs at least one image in "images".`)
    const text = textOf(data[field])
    if (!text.trim()) return { score: 0, reason: `The ${field} is empty.` }
    const cosines = await allFinished(
      files.map((file) => {
        const call = { metric: name, subject: subjectOf({ data, files: [file] }) }
        return cosineBetween([text, file], embedder, { ...call, signal: subject.signal })
      }),
    )
    const each = cosines.map((cosine) => cosine.toFixed(3)).join(', ')
    const reason = `The cosine between the ${field} and each image: ${each}.`
    return {
      score: mean(cosines.map((cosine) => Math.max(cosine, 0))),
      reason,
      details: { cosines },
    }
  }
  const needs = field === 'input' ? (['input', 'images'] as const) : (['images'] as const)
  return metric({ name, threshold: 0.25, needs, paid: true, measure }, rest)
}
