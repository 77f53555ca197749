/** Brings the table into view and moves the focus there, after a filter was set from elsewhere. */
export function showRows(): void {
  requestAnimationFrame(() => {
    const rows = document.getElementById('rows')
    rows?.focus({ preventScroll: true })
    rows?.scrollIntoView()
  })
}
