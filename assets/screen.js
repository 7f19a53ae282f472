// The browser's end of explorer/serving/screen.py. It keeps a copy of the state of each component of a page
// (explorer/kit/component.py), and renders it. The scripts and style sheets of this folder are served as one module.

const RENDERERS = {box: renderBox, plot: renderPlot, bridge: renderBridge}
const LOOK_MS = 150 // between looks at whether the host has hidden the page, of which no event tells
const WAITING = "Opening the explorer… It needs a running server or kernel."

class Signals {
  #handlers = []
  on(names, handle) {
    this.#handlers.push([names, handle])
  }
  // A handler is called once, however many of its names are among these.
  fire(names, value) {
    for (const [own, handle] of this.#handlers) own.some((name) => names.includes(name)) && handle(value)
  }
}

// "light" or "dark", by the nearest background that is not transparent.
function themeAround(el) {
  const pixel = document.createElement("canvas").getContext("2d", {willReadFrequently: true})
  for (let node = el; node; node = node.assignedSlot ?? node.parentElement ?? node.getRootNode().host) {
    pixel.clearRect(0, 0, 1, 1)
    pixel.fillStyle = getComputedStyle(node).backgroundColor // in whatever form CSS has it
    pixel.fillRect(0, 0, 1, 1)
    const [red, green, blue, alpha] = pixel.getImageData(0, 0, 1, 1).data
    if (alpha > 127) return red + green + blue < 3 * 127 ? "dark" : "light"
  }
  return "light"
}

// Shows one page in `el`, from "hello" until it is closed.
function connect(model, el) {
  const name = el.dataset.place = Math.random().toString(36).slice(2), components = new Map(), early = new Map()
  const post = (text) => model.still || screen.lost || model.send_msg([name, text])
  const screen = Object.assign(new Signals(), {
    still: Boolean(model.still), document: model.document, page: null, lost: false,
    render: (id) => RENDERERS[components.get(id).kind](components.get(id), screen),
    mathjax: () => model.mathjax || new Promise((resolve) => {
      screen.on(["mathjax"], resolve)
      post("mathjax")
    }),
  })
  const newComponent = (id) => Object.assign(new Signals(), {send: (message) => post(JSON.stringify([id, message]))})

  function apply(text) {
    const {root, changes, messages} = JSON.parse(text), changed = []
    for (const [key, state] of Object.entries(changes)) {
      const id = Number(key), component = components.get(id)
      if (component) changed.push([component, Object.keys(state).filter((field) => state[field] !== component[field])])
      components.set(id, Object.assign(component ?? newComponent(id), state))
    }
    if (!screen.page) el.replaceChildren(screen.render(root))
    for (const [component, fields] of changed) component.fire(fields)
    for (const [id, message] of messages) components.get(id).fire(["message"], message)
    screen.fire(["answered"])
  }

  // Panel sends some messages at once and others a moment later, so they may arrive out of order.
  let next = 0
  function onMessage([to, serial, text]) {
    if (to !== name) return
    if (serial === "mathjax") return screen.fire(["mathjax"], text)
    if (serial === "notebook") return watchNotebook()
    early.set(serial, text)
    while (early.has(next)) {
      const due = early.get(next)
      early.delete(next++)
      apply(due)
    }
  }

  // A page that is hidden from the start is not opened until it is shown.
  let reported = null
  function reportVisibility() {
    const visible = el.checkVisibility?.({visibilityProperty: true}) ?? true
    if (reported === null ? !visible : visible === reported || !screen.page) return
    post(reported === null ? `hello ${themeAround(el)}` : visible ? "visible" : "hidden")
    reported = visible
  }
  const timer = setInterval(reportVisibility, LOOK_MS)

  // A notebook's kernel is told neither that the tab has closed, nor that an output has been replaced. And an output
  // that has gone can send nothing more, so it leaves its name for the others to pass on.
  const sayBye = () => post("bye"), gone = globalThis.todaOutputsGone ??= []
  let relay = null
  function watchNotebook() {
    let passed = Math.max(gone.length - 20, 0) // older ones have been passed on long ago
    addEventListener("pagehide", sayBye)
    relay = setInterval(() => { while (passed < gone.length) model.send_msg([gone[passed++], "bye"]) }, LOOK_MS)
  }

  screen.close = () => {
    sayBye()
    removeEventListener("pagehide", sayBye)
    if (relay) gone.push(name)
    clearInterval(relay)
    clearInterval(timer)
    model.off("msg:custom", onMessage)
    components.forEach((component) => component.fire(["remove"]))
    components.clear()
  }
  model.on("msg:custom", onMessage)
  if (model.still) apply(model.still)
  reportVisibility()
  requestAnimationFrame(reportVisibility) // Panel may not have attached `el` yet
  return screen
}

const closers = new WeakMap() // by model, as Panel may render a view again without removing it

export function render({model, el}) {
  closers.get(model)?.()
  el.append(Object.assign(document.createElement("p"), {textContent: WAITING, style: "margin: 1em; opacity: 0.6"}))
  let screen = connect(model, el), open = true
  function reconnect() {
    screen.close()
    screen = connect(model, el)
  }
  function close() {
    open = false
    screen.close()
  }
  closers.set(model, close)
  model.on("remove", close)

  // The server closes a page with its connection. One that fills its tab then reloads, and any other opens anew.
  const alone = () => screen.alone ?? Boolean(document.getElementById("toda-splash"))
  model.document.on_event("connection_lost", () => {
    if (open && alone() && !screen.page) setTimeout(() => location.reload(), 2000)
    screen.lost = true
  })
  model.document.on_event("client_reconnected", () => open && !alone() && reconnect())
}
