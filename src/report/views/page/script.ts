/** Runs in the page. It draws a hundred tests at a time, and a test's body when it is opened. */
export const script = `
const rows = JSON.parse(document.getElementById('rows').textContent)
const [list, search, filter, more, count] = ['list', 'search', 'filter', 'more', 'count'].map((id) => document.getElementById(id))
const textOf = (row) =>
  (row.text ??= (row.summary + row.body).replace(/<[^>]*>/g, ' ').replace(/&#(\\d+);/g, (_, code) => String.fromCharCode(code)).toLowerCase())
let found = []

function drawMore() {
  for (const row of found.slice(list.children.length, list.children.length + 100)) {
    const item = list.appendChild(document.createElement('details'))
    item.innerHTML = '<summary>' + row.summary + '</summary>'
    item.addEventListener('toggle', () => item.insertAdjacentHTML('beforeend', '<div class="body">' + row.body + '</div>'), { once: true })
  }
  more.hidden = list.children.length === found.length
  count.textContent = found.length + ' of ' + rows.length
}

function draw() {
  const wanted = search.value.trim().toLowerCase()
  found = rows.filter((row) => (!filter.value || row.tags.includes(filter.value)) && (!wanted || textOf(row).includes(wanted)))
  list.replaceChildren()
  drawMore()
}

search.addEventListener('input', draw)
filter.addEventListener('change', draw)
more.addEventListener('click', drawMore)
draw()
`
