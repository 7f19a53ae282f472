// A piece of the page: fixed HTML, with slots for child components and named parts that the server rewrites.
// Rewriting a part costs no Bokeh layout, which keeps a dragged slider smooth.

export function render({model, view}) {
  const root = document.createElement("div")
  root.innerHTML = model.skeleton

  const slots = root.querySelectorAll("[data-slot]")
  model.get_child("objects").forEach((child, k) => slots[k].append(child))

  const shown = {}
  function showParts() {
    for (const [name, html] of Object.entries(model.parts)) {
      if (name === "class") {
        root.className = `box ${html}`
      } else if (shown[name] !== html) {
        const part = root.querySelector(`[data-part="${name}"]`)
        const focused = [...part.querySelectorAll("button")].indexOf(view.shadow_el.activeElement)
        part.innerHTML = shown[name] = html
        part.querySelectorAll("button")[focused]?.focus()
      }
    }
  }
  model.on("parts", showParts)
  showParts()
  return root
}
