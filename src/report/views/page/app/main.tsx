import { render } from 'preact'
import { App } from './app.js'
import { embeddedStore } from './store.js'

const root = document.getElementById('app') as HTMLElement
render(<App first={embeddedStore()} live={root.hasAttribute('data-live')} />, root)
