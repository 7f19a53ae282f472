// Joins the browser to the session: buttons, keys, the clipboard, the history, and the state of the connection.
// Inside another page it touches nothing but its own part.

const KEYS = {
  ArrowLeft: ["site", -1], ArrowRight: ["site", 1], ArrowDown: ["time", -1], ArrowUp: ["time", 1],
  "[": ["stage", -1], "]": ["stage", 1], PageUp: ["tour", -1], PageDown: ["tour", 1],
  " ": ["play", 0], p: ["play", 0], Escape: ["shrink", 0],
}
const TICK = 500, SILENT_TICKS = 8

async function copy(text, button) {
  if (navigator.clipboard) {
    await navigator.clipboard.writeText(text)
  } else { // a page served over plain HTTP has no clipboard object
    const area = Object.assign(document.createElement("textarea"), {value: text})
    document.body.append(area)
    area.select()
    document.execCommand("copy")
    area.remove()
  }
  button.classList.add("copied")
  setTimeout(() => button.classList.remove("copied"), 1500)
}

// Each step is one entry in the history, which also keeps the scene's table: Back, Forward and a reload
// need nothing that the server may have forgotten. Returns a function that writes what is still due.
function keepHistory(model, listen, send) {
  const scenes = new Map() // the newest scene of each entry, which may not have been written yet
  const key = () => Math.random()
  let entry = history.state?.entry ?? key()
  let step = 0, oldest = 0, timer = null, due = false

  function write(method = "replaceState") {
    const {query, table} = scenes.get(entry)
    history[method]({entry, table}, "", `?${query}`)
    due = false
  }
  // Browsers limit how often the address may change, so a drag writes it a few times a second.
  function writeSoon() {
    due = true
    timer ??= setTimeout(() => { timer = null; flush() }, 350)
  }
  const flush = () => due && write()

  function follow() {
    const scene = {query: model.address.query, table: model.table.a ? model.table : null}
    if (model.address.step < oldest || scene.query === scenes.get(entry)?.query) return
    const another = model.address.step !== step && scenes.has(entry)
    if (another) {
      flush()
      entry = key()
    }
    step = model.address.step
    scenes.set(entry, scene)
    another ? write("pushState") : writeSoon()
  }

  function restore() {
    entry = history.state?.entry ?? key()
    due = scenes.has(entry)
    if (!due) scenes.set(entry, {query: location.search.slice(1), table: history.state?.table ?? null})
    flush()
    step = oldest = send({open: scenes.get(entry).query, table: scenes.get(entry).table})
  }

  listen(window, "popstate", restore)
  model.on("address", () => setTimeout(follow))
  history.state?.table && !model.table.a ? restore() : follow()
  return flush
}

// Ticks are counted, not seconds, so that a browser that was itself held up raises no alarm.
function watchConnection(model, page, beforeReload) {
  let silent = 0, asked = false, closed = false, probing = false
  async function comeBack() {
    probing = true
    const reply = await fetch(location.href, {cache: "no-store", signal: AbortSignal.timeout(10000)}).catch(() => null)
    if (!reply?.ok) return setTimeout(() => { probing = false }, 1000)
    beforeReload()
    location.reload()
  }
  const show = () => page.toggleAttribute("data-lost", closed || silent >= SILENT_TICKS)
  const timer = setInterval(() => {
    if (model.alone || asked) silent += 1
    show()
    if (model.alone && !probing && (closed || silent > 6 * SILENT_TICKS)) comeBack()
  }, TICK)
  model.on("msg:custom", () => { [silent, asked] = [0, false]; show() })
  model.on("remove", () => clearInterval(timer))
  model.document.on_event("connection_lost", () => { closed = true })
  return () => { asked = true }
}

export function render({model, view}) {
  const page = view.parent.el
  const stop = new AbortController()
  const listen = (target, kind, handle, options) => target.addEventListener(kind, handle, {signal: stop.signal, ...options})
  model.on("remove", () => stop.abort())

  let step = model.address.step, flushHistory = () => {}, lastWheel = -Infinity
  const expectAnswer = watchConnection(model, page, () => flushHistory())
  function send(message = {}, fresh = true) {
    step += fresh
    model.send_msg({...message, step})
    expectAnswer()
    return step
  }

  function onClick(event) {
    const button = event.composedPath().find((node) => node.tagName === "BUTTON")
    if (!button) return
    const {set, command, steps, copies} = button.dataset
    const server = model.alone ? location.origin + location.pathname : "http://localhost:5006/"
    if (set) send({set})
    if (command) send({command, steps: Number(steps ?? 0)})
    if (copies) copy(copies === "link" ? `${server}?${model.address.query}` : button.getRootNode().querySelector("pre").textContent, button)
  }

  function onKey(event) {
    const target = event.composedPath()[0]
    if (!Object.hasOwn(KEYS, event.key) || event.ctrlKey || event.metaKey || event.altKey) return
    const typing = target.closest("input:not([type=range]), textarea, select")
    const taken = target.closest("input") ? event.key.startsWith("Arrow") : target.closest("button") && event.key === " "
    if (typing || taken) return
    const [command, steps] = KEYS[event.key]
    event.preventDefault()
    event.stopPropagation()
    send({command, steps: steps * (event.shiftKey ? 10 : 1)}, !event.repeat)
  }

  // A gesture on a plot reaches the server through Bokeh, so its step is announced first.
  const onPlot = (event) => event.composedPath().some((node) => node.classList?.contains("bk-Canvas"))
  listen(page, "pointerdown", (event) => onPlot(event) && send(), {capture: true})
  listen(page, "wheel", (event) => {
    if (onPlot(event) && event.timeStamp - lastWheel > 700) send()
    lastWheel = event.timeStamp
  }, {capture: true, passive: true})
  listen(page, "toda-step", () => send())
  listen(page, "click", onClick)
  listen(model.alone ? document : page, "keydown", onKey)

  send({hello: true}, false)
  if (model.alone) {
    flushHistory = keepHistory(model, listen, send)
    document.getElementById("toda-splash")?.remove()
  } else {
    page.tabIndex = -1 // a click anywhere in it gives it the keys
    view.root.el.dataset.lmSuppressShortcuts = true // or JupyterLab takes typing for its commands
  }
}
