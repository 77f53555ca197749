export { type DatasetOptions, type DatasetRow, loadDataset } from './load.js'
