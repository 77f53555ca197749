import type { VNode } from 'preact'
import { useErrorBoundary } from 'preact/hooks'
import { Labelling } from './live/labelling.js'
import { useFollowing } from './live/use-following.js'
import { Edits } from './overview/edits.js'
import { Effects } from './overview/effects.js'
import { Lists } from './overview/lists.js'
import { Trends } from './overview/trends.js'
import { Verdict } from './overview/verdict.js'
import { Sheets } from './sheets.js'
import { usePlace } from './state.js'
import type { Store } from './store.js'
import { TopBar } from './top-bar.js'

export function App({ first, live }: { first?: Store; live: boolean }): VNode {
  const place = usePlace()
  const { store, pulse, lost } = useFollowing(first, live)
  const [error] = useErrorBoundary()
  const labelling = live && place.state.view === 'label'
  const trouble = error ? `This page could not be drawn: ${error}` : (lost ?? pulse?.problem)
  const status = !live ? undefined : lost ? 'Stopped' : pulse?.running ? 'Running' : 'Live'
  const corrected = pulse?.corrected ?? store?.report.corrected ?? []
  return (
    <>
      <TopBar report={store?.report} status={status} labelling={labelling} place={place} />
      <main>
        {trouble && (
          <p class="callout failed" role="alert">
            {trouble}
          </p>
        )}
        {error ? null : !store ? (
          <div class="waiting">
            <h1>Waiting for a run</h1>
            <p class="quiet">
              Start the tests with <code>npx vitest --watch</code>. The results will appear here.
            </p>
          </div>
        ) : labelling ? (
          <Labelling store={store} place={place} />
        ) : (
          <>
            <Verdict report={store.report} place={place} />
            <Edits edits={store.report.edits} />
            <Effects report={store.report} corrected={corrected} place={place} />
            <Sheets store={store} place={place} />
            <Trends trends={store.report.trends} />
            <Lists report={store.report} />
          </>
        )}
      </main>
    </>
  )
}
