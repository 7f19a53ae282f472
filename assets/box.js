// A box (explorer/kit/box.py): fixed HTML, with slots for child components, named parts that the server rewrites, and fields.
// Rewriting a part costs no Bokeh layout, which keeps a dragged slider smooth.

const CHUNK = 2 ** 20
const FADE = 300 // milliseconds for which an old result may stand unmarked
const QUIET = 1000 // and without a change, after which the part "spoken" is written, and so read out
let mathjax = null

// MathJax is most of a megabyte, so it is fetched for the first formula: from beside Bokeh's own script,
// or through the screen where that came from elsewhere, as in a notebook.
async function loadMathJax(screen) {
  const beside = [...document.scripts].find(({src}) => src.startsWith(location.origin) && src.includes("/js/bokeh.min.js"))
  const fetched = async () => (await fetch(beside.src.replace("bokeh.min.js", "bokeh-mathjax.min.js"))).text()
  return bokehsMathJax() ?? bokehsMathJax(await (beside && !screen.still ? fetched() : screen.mathjax()))
}

async function typeset(element, screen) {
  const {tex} = element.dataset, {tex2svg} = await (mathjax ??= loadMathJax(screen)) ?? {}
  element.replaceChildren(tex2svg ? tex2svg(tex, {display: false}).querySelector("svg") : tex)
}

function save({filename, content}) {
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))]))
  Object.assign(document.createElement("a"), {href, download: filename}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60000)
}

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), {onerror: reject, onload: () => resolve(reader.result.split(",")[1] ?? "")})
    reader.readAsDataURL(blob)
  })
}

// The visitor's last input always wins: the server's value for a field is shown only while the field is
// neither held nor half typed, and once the server has acknowledged all that was sent.
function connectFields(root, model) {
  let serial = model.acknowledged
  let held = null, typed = null, waiting = null, fresh = true

  const gesture = {step: 0} // bridge.js numbers it
  const beginStep = () => root.dispatchEvent(new CustomEvent("toda-step", {bubbles: true, composed: true, detail: gesture}))
  const post = (field, value) => model.send({action: field.dataset.action, value, serial: ++serial, ...gesture})
  function flush() {
    if (waiting) post(...waiting)
    waiting = null
  }
  function send(field, value) {
    flush()
    beginStep()
    post(field, value)
  }
  const paint = (slider) => slider.style.setProperty("--filled", `${100 * (slider.value - slider.min) / (slider.max - slider.min)}%`)

  function show() {
    if (model.acknowledged >= serial) flush()
    if (model.acknowledged < serial) return
    for (const field of root.querySelectorAll("[data-action]")) {
      if (!Object.hasOwn(model.fields, field.dataset.action) || field === held || field === typed) continue
      const {invalid = false, text, spoken, ...state} = model.fields[field.dataset.action]
      for (const name of ["min", "max", "value"]) {
        if (name in state && field[name] !== String(state[name])) field[name] = state[name]
      }
      field.ariaInvalid = invalid
      field.ariaValueText = text ?? null
      if (spoken) [field.ariaValueMin, field.ariaValueNow, field.ariaValueMax] = spoken
      if (field.type === "range") paint(field)
    }
  }

  async function upload(field) {
    const [file] = field.files
    if (!file) return
    const size = Math.min(file.size, field.dataset.limit)
    for (let offset = 0, last = false; !last; offset += CHUNK) {
      last = offset + CHUNK >= size
      send(field, {name: file.name, offset, last, content: await base64(file.slice(offset, Math.min(offset + CHUNK, size)))})
    }
    field.value = "" // so that the same file can be opened again
  }

  // Events of child boxes arrive with the child as their target, which has no action.
  const on = (kind, handle) => root.addEventListener(kind, (event) => {
    const field = event.target.closest("[data-action]")
    if (field) handle(field, event)
  })
  on("click", (field) => field.tagName === "BUTTON" && send(field, field.value))
  on("pointerdown", (field) => { if (field.type === "range") [held, fresh] = [field, true] })
  on("keydown", (_, event) => { fresh ||= !event.repeat })
  on("input", (field) => {
    if (field.type === "text") typed = field
    if (field.type !== "range") return
    paint(field)
    if (fresh || waiting?.[0] !== field) flush()
    if (fresh) beginStep()
    fresh = false
    waiting = [field, field.value] // a busy server is sent only the newest position
    if (model.acknowledged >= serial) flush()
  })
  on("change", (field) => {
    if (field === typed) typed = null
    if (field.type === "file") upload(field)
    else if (field.type === "range") flush()
    else send(field, field.value)
  })
  for (const kind of ["pointerup", "pointercancel", "focusout"]) {
    on(kind, (field) => {
      if (field === held) held = null
      if (field === typed && kind === "focusout") typed = null
      setTimeout(show)
    })
  }
  model.on(["fields", "acknowledged"], show)
  show()
}

let sheet = null

function renderBox(model, screen) {
  const host = document.createElement("div"), root = document.createElement("div"), shadow = host.attachShadow({mode: "open"})
  if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(STYLE)
  shadow.adoptedStyleSheets = [sheet]
  shadow.append(root)
  screen.page ??= host

  function showSkeleton() {
    root.innerHTML = model.skeleton
    root.querySelectorAll("[data-slot]").forEach((slot, k) => slot.append(screen.render(model.children[k])))
  }

  const shown = {}
  let fading = null, speaking = null
  function showParts() {
    for (const [name, html] of Object.entries(model.parts)) {
      if (shown[name] === html) continue
      if (name === "class") {
        root.className = `box ${shown[name] = html}`
        // Each new result changes the class, and so starts the wait again: nothing flickers while a slider moves.
        clearTimeout(fading)
        if (root.classList.contains("stale")) fading = setTimeout(() => root.classList.add("faded"), FADE)
      } else if (name === "spoken") {
        clearTimeout(speaking)
        shown[name] = html
        speaking = setTimeout(() => { root.querySelector('[data-part="spoken"]').innerHTML = html }, QUIET)
      } else {
        const part = root.querySelector(`[data-part="${name}"]`)
        const focused = [...part.querySelectorAll("button")].indexOf(shadow.activeElement)
        part.innerHTML = shown[name] = html
        part.querySelectorAll("button")[focused]?.focus()
        part.querySelectorAll("[data-tex]").forEach((element) => typeset(element, screen))
      }
    }
  }
  model.on(["skeleton"], showSkeleton)
  model.on(["parts"], showParts) // after the first, it holds only those that have changed
  model.on(["message"], save)
  showSkeleton()
  showParts()
  connectFields(root, model)
  if (screen.still) root.querySelectorAll("button, input, select").forEach((control) => { control.disabled = true })
  return host
}
