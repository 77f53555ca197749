/** Names a suite in the page's address. The tests outside any suite share one sheet. */
export function sheetKey(place: { project?: string; file?: string; suite?: string }): string {
  const { project, file, suite } = place
  return suite === undefined ? 'tests' : `${project ? `[${project}] ` : ''}${file} > ${suite}`
}
