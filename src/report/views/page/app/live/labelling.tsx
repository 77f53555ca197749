import type { VNode } from 'preact'
import { useRef } from 'preact/hooks'
import type { Question } from '../../live.js'
import { useKeys } from '../keys.js'
import { Meter } from '../overview/interval.js'
import { Part, Sample } from '../row/sample.js'
import { Scores } from '../row/scores.js'
import type { Place } from '../state.js'
import type { Store } from '../store.js'
import { number } from '../words.js'
import { useLabeller } from './use-labeller.js'

export function Labelling({ store, place }: { store: Store; place: Place }): VNode {
  const { queue, keys, sampled, at, question, last, problem, ...act } = useLabeller(store, place)
  const note = useRef<HTMLInputElement>(null)
  const raw = place.state.raw !== undefined
  const say = (passed: boolean | null) => () => void act.answer(passed, note.current?.value ?? '')
  const actions = {
    y: say(true),
    n: say(false),
    u: say(null),
    j: () => act.move(1),
    s: () => act.move(1),
    k: () => act.move(-1),
    t: () => note.current?.focus(),
    r: () => place.go({ raw: raw ? undefined : '1' }, true),
  }
  useKeys(actions, { repeat: false })
  const button = (key: keyof typeof actions, name: string, pressed?: boolean): VNode => (
    <button type="button" class={name.toLowerCase()} aria-pressed={pressed} onClick={actions[key]}>
      {name} <kbd>{key}</kbd>
    </button>
  )
  const done = keys.filter((key) => queue && key in queue.labels).length
  const answer = question?.answer
  return (
    <div class="labelling" aria-busy={!queue || (!question && at < keys.length)}>
      <div class="section-head">
        <h1>Is this output good?</h1>
        <div class="segments">
          <button type="button" aria-pressed={sampled} onClick={act.draw}>
            {queue?.sample.length ? 'Random sample' : 'Draw a random sample'}
          </button>
          <button
            type="button"
            aria-pressed={!sampled}
            onClick={() => place.go({ pick: 'all', output: undefined })}
          >
            All outputs
          </button>
        </div>
      </div>
      <p class="progress quiet" role="status">
        <Meter value={done / (keys.length || 1)} />
        {number(done)} of {number(keys.length)} labelled in {queue?.file}
      </p>
      {problem && (
        <p class="callout failed" role="alert">
          {problem}
        </p>
      )}
      {question ? (
        <section key={question.key} aria-labelledby="question">
          <h2 id="question">{question.test}</h2>
          <Sample store={store} texts={question} raw={raw} />
          <Part store={store} texts={question} raw={raw} of="output" title="Output" />
          <div class="answers">
            {button('y', 'Good', answer?.passed === true)}
            {button('n', 'Bad', answer?.passed === false)}
            <input
              ref={note}
              aria-label="Note"
              placeholder="A note, saved with your answer (t)"
              defaultValue={answer?.note}
              onKeyDown={({ key, currentTarget }) =>
                /^(?:Enter|Escape)$/.test(key) && currentTarget.blur()
              }
            />
            {answer && button('u', 'Remove')}
            {button('k', 'Back')}
            {button('j', 'Skip')}
            {button('r', 'Raw text', raw)}
          </div>
        </section>
      ) : (
        queue &&
        at === keys.length && (
          <div class="card waiting">
            <p>
              {keys.length > 0
                ? 'Every output here has a label.'
                : 'The last run has no output to label.'}
            </p>
            {keys.length > 0 && button('k', 'Back')}
          </div>
        )
      )}
      {answer ? (
        <Reveal title="This output" question={question} />
      ) : (
        last && <Reveal title="The one before" question={last} />
      )}
    </div>
  )
}

function Reveal({
  title,
  question: { test, answer },
}: {
  title: string
  question: Question
}): VNode {
  const { passed, metrics = [] } = answer ?? {}
  const statuses = metrics.map(({ status }) => status)
  const judged = !statuses.includes('errored') && statuses.some((one) => one !== 'skipped')
  const agree = passed === !statuses.includes('failed')
  return (
    <section class="card reveal" aria-label={title}>
      <div class="card-head">
        <h2>
          {title}: you said {passed ? 'good' : 'bad'}
          {judged && (
            <span class={agree ? 'better' : 'worse'}>
              , and the metrics {agree ? 'agree' : 'disagree'}
            </span>
          )}
        </h2>
        <span class="quiet">{test}</span>
      </div>
      <Scores scores={metrics} />
    </section>
  )
}
