import { singleton } from '../run/scope.js'

/** Under the plugin, told of each file before it is read. */
export const reading: { onDataset?: (file: string) => void } = singleton('reading', () => ({}))
