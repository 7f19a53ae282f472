// Joins the browser to the session: buttons, keys, the clipboard, the history, and the state of the connection.
// Inside another page it touches nothing but its own part.

const KEYS = {
  ArrowLeft: ["site", -1], ArrowRight: ["site", 1], ArrowDown: ["time", -1], ArrowUp: ["time", 1],
  "[": ["stage", -1], "]": ["stage", 1], PageUp: ["part", -1], PageDown: ["part", 1],
  " ": ["space", 0], p: ["play", 0], Escape: ["escape", 0],
}
// A page that fills its tab asks for a sign of life after QUIET_TICKS. Any page waits SILENT_TICKS for an answer.
const TICK_MS = 500, QUIET_TICKS = 10, SILENT_TICKS = 8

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
  const news = new Map() // by step, the scenes that have no entry yet
  const key = () => Math.random()
  let entry = history.state?.entry ?? key()
  let step = 0, oldest = 0, timer = null, due = false, noted = null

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

  // The scene of each step is noted as it comes, since two may come before either is entered.
  function note() {
    const {before, query, step: number} = model.address
    if (noted && before?.step >= noted.number) news.set(before.step, {query: before.query, table: noted.table})
    noted = {number, table: model.table.a ? model.table : null}
    news.set(number, {query, table: noted.table})
  }
  function follow() {
    for (const [number, scene] of news) {
      if (number < oldest || scene.query === scenes.get(entry)?.query) continue
      const another = number !== step && scenes.has(entry)
      if (another) {
        flush()
        entry = key()
      }
      step = number
      scenes.set(entry, scene)
      another ? write("pushState") : writeSoon()
    }
    news.clear()
  }

  function restore() {
    entry = history.state?.entry ?? key()
    due = scenes.has(entry)
    if (!due) scenes.set(entry, {query: location.search.slice(1), table: history.state?.table ?? null})
    flush()
    step = oldest = send({open: scenes.get(entry).query, table: scenes.get(entry).table})
  }

  listen(window, "popstate", restore)
  // A new entry costs as much as a frame, so it follows the frame that shows a new point.
  model.on(["address"], () => {
    note()
    model.address.moved && !document.hidden ? requestAnimationFrame(() => setTimeout(follow, 20)) : follow()
  })
  note()
  history.state?.table && !model.table.a ? restore() : follow()
  return () => { follow(); flush() }
}

// Ticks are counted, not seconds, so that a browser that was itself held up raises no alarm.
function watchConnection(model, screen, ping, beforeReload) {
  let quiet = 0, silent = 0, asked = false, probing = false
  async function comeBack() {
    probing = true
    const reply = await fetch(location.href, {cache: "no-store", signal: AbortSignal.timeout(10000)}).catch(() => null)
    if (!reply?.ok) return setTimeout(() => { probing = false }, 1000)
    beforeReload()
    location.reload()
  }
  const show = () => screen.page.toggleAttribute("data-lost", screen.lost || silent >= SILENT_TICKS)
  const timer = setInterval(() => {
    if (asked) silent += 1
    else if (model.alone && ++quiet >= QUIET_TICKS) ping()
    show()
    if (model.alone && !probing && (screen.lost || silent > 6 * SILENT_TICKS)) comeBack()
  }, TICK_MS)
  screen.on(["answered"], () => { [quiet, silent, asked] = [0, 0, false]; show() })
  model.on(["remove"], () => clearInterval(timer))
  return () => { asked = true }
}

// The browser shows a control's title under the pointer. This shows it to those who come by Tab.
function explainFocus(page, listen) {
  const tip = Object.assign(document.createElement("div"), {className: "explained", role: "tooltip", hidden: true})
  const hide = () => { tip.hidden = true }
  listen(page, "keyup", (event) => {
    const control = event.composedPath()[0], title = control.closest("[title]")?.title
    if (event.key !== "Tab" || !title) return
    const root = page.shadowRoot.querySelector(".box")
    root.append(Object.assign(tip, {textContent: title, hidden: false}))
    tip.style.cssText = "left: 0; top: 0"
    const at = control.getBoundingClientRect(), {x, y, width, height} = tip.getBoundingClientRect()
    const left = Math.max(4, Math.min(at.left, innerWidth - width - 4))
    const top = at.bottom + height + 10 < innerHeight ? at.bottom + 6 : at.top - height - 6
    tip.style.cssText = `left: ${left - x}px; top: ${top - y}px`
  })
  for (const kind of ["keydown", "pointerdown", "wheel", "focusout"]) listen(page, kind, hide, {capture: true, passive: true})
}

function renderBridge(model, screen) {
  const {page} = screen
  if (screen.still) return ""
  screen.alone = model.alone
  const stop = new AbortController()
  const listen = (target, kind, handle, options) => target.addEventListener(kind, handle, {signal: stop.signal, ...options})
  model.on(["remove"], () => stop.abort())

  let step = model.address.step, flushHistory = () => {}, lastWheel = -Infinity
  const expectAnswer = watchConnection(model, screen, () => send({}, false), () => flushHistory())
  function send(message = {}, fresh = true) {
    step += fresh
    model.send({...message, step})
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

  // Space presses a control that was reached by Tab. One that only kept the focus from a click lets it play.
  let clicked = false
  function isOurs(key, target) {
    if (key.startsWith("Page")) return /(^|&)(tour=\d|tab=deformation)/.test(model.address.query) && !target.closest(".about")
    if (target.closest("input:not([type=range], [type=file]), textarea")) return false
    if (key === " ") return clicked || !target.closest("button, select, [type=file]")
    return key === "Escape" || !target.closest(key.startsWith("Arrow") ? "input, select" : "select")
  }

  function onKey(event) {
    if (event.key === "Tab") clicked = false
    if (!Object.hasOwn(KEYS, event.key) || event.ctrlKey || event.metaKey || event.altKey) return
    if (!isOurs(event.key, event.composedPath()[0])) return
    const [command, steps] = KEYS[event.key]
    if (!model.commands.includes(command)) return
    event.preventDefault() // of the release too, on which Firefox presses a button
    event.stopPropagation()
    if (event.type === "keyup" || (event.repeat && !steps)) return
    send({command, steps: steps * (event.shiftKey && command !== "part" ? 10 : 1)}, !event.repeat)
  }

  // The messages of a gesture on a plot carry no step, so it is announced first.
  const onPlot = (event) => event.composedPath().some((node) => node.classList?.contains("chart"))
  listen(page, "pointerdown", (event) => onPlot(event) && send(), {capture: true})
  listen(page, "wheel", (event) => {
    if (onPlot(event) && event.timeStamp - lastWheel > 700) send()
    lastWheel = event.timeStamp
  }, {capture: true, passive: true})
  // A field's own message carries its step.
  listen(page, "toda-step", ({detail}) => {
    detail.step = ++step
    expectAnswer()
  })
  listen(page, "click", onClick)
  listen(page, "pointerdown", () => { clicked = true }, {capture: true})
  for (const kind of ["keydown", "keyup"]) listen(model.alone ? document : page, kind, onKey)
  explainFocus(page, listen)

  if (model.alone) {
    flushHistory = keepHistory(model, listen, send)
    document.getElementById("toda-splash")?.remove()
  } else {
    page.tabIndex = -1 // a click anywhere in it gives it the keys
    // JupyterLab would take typing for its commands. It sees only the element that is outside every shadow root.
    listen(page, "focusin", () => { document.activeElement.dataset.lmSuppressShortcuts = true })
  }
  return ""
}
