// Vitest transforms and runs this file again for each test file, so it is kept to one call.
import * as vitest from 'vitest'
import { setUp } from './lifecycle/hooks.js'

await setUp(vitest)
