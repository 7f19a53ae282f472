// Joins the browser to the session: buttons, keys, the clipboard and the address bar.

const KEYS = {
  ArrowLeft: ["site", -1], ArrowRight: ["site", 1], ArrowDown: ["time", -1], ArrowUp: ["time", 1],
  "[": ["stage", -1], "]": ["stage", 1], PageUp: ["tour", -1], PageDown: ["tour", 1],
  " ": ["play", 0], p: ["play", 0], Escape: ["shrink", 0],
}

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

export function render({model}) {
  const address = () => `${location.origin}${location.pathname}?${model.query}`

  function onClick(event) {
    const button = event.composedPath().find((node) => node.tagName === "BUTTON")
    if (!button) return
    const {set, command, steps, copies} = button.dataset
    if (set) model.send_msg({set})
    if (command) model.send_msg({command, steps: Number(steps ?? 0)})
    if (copies) copy(copies === "link" ? address() : button.getRootNode().querySelector("pre").textContent, button)
  }

  function onKey(event) {
    const target = event.composedPath()[0]
    if (!Object.hasOwn(KEYS, event.key) || event.ctrlKey || event.metaKey || event.altKey) return
    const typing = target.closest("input:not([type=range]), textarea, [role=combobox], [role=listbox]")
    const taken = target.closest("input") ? event.key.startsWith("Arrow") : target.closest("button") && event.key === " "
    if (typing || taken) return
    const [command, steps] = KEYS[event.key]
    event.preventDefault()
    model.send_msg({command, steps: steps * (event.shiftKey ? 10 : 1)})
  }

  // Browsers limit how often the address may change, so a drag writes it a few times a second.
  let timer = null
  function writeAddress() {
    timer ??= setTimeout(() => {
      timer = null
      if (model.query) history.replaceState(null, "", address())
    }, 350)
  }

  // Without this a phone lays the page out as if it were a desktop.
  const viewport = {name: "viewport", content: "width=device-width, initial-scale=1"}
  document.head.append(Object.assign(document.createElement("meta"), viewport))

  document.addEventListener("click", onClick)
  document.addEventListener("keydown", onKey)
  model.on("query", writeAddress)
  model.on("remove", () => {
    document.removeEventListener("click", onClick)
    document.removeEventListener("keydown", onKey)
  })
  writeAddress()
}
