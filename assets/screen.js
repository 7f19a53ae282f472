// Keeps a twin of each piece of a page (explorer/kit/piece.py), from the messages of its outbox.
// This file, the others of this folder and the style sheets are served as one module.

const RENDERERS = {box: renderBox, plot: renderPlot, bridge: renderBridge}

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

export function render({model, view, el}) {
  const twins = new Map()
  const screen = Object.assign(new Signals(), {
    still: model.still, document: view.model.document, outermost: view.root.el, page: null,
    render: (id) => RENDERERS[twins.get(id).kind](twins.get(id), screen),
    mathjax: () => model.mathjax || new Promise((resolve) => {
      screen.on(["mathjax"], resolve)
      model.send_msg("mathjax")
    }),
  })
  const twinOf = (id) => Object.assign(new Signals(), {send: (message) => screen.still || model.send_msg(JSON.stringify([id, message]))})

  function follow(text) {
    const {root, changes, messages} = JSON.parse(text), old = []
    for (const [key, state] of Object.entries(changes)) {
      const id = Number(key), twin = twins.get(id)
      if (twin) old.push([twin, Object.keys(state).filter((name) => state[name] !== twin[name])])
      twins.set(id, Object.assign(twin ?? twinOf(id), state))
    }
    if (!screen.page) el.replaceChildren(screen.render(root))
    for (const [twin, names] of old) twin.fire(names)
    for (const [id, message] of messages) twins.get(id).fire(["message"], message)
  }

  // An empty message only shows that the server is alive.
  model.on("msg:custom", (message) => {
    if (message.mathjax) screen.fire(["mathjax"], message.mathjax)
    else if (message === "lost") screen.page ? screen.fire(["lost"]) : setTimeout(() => location.reload(), 2000)
    else if (message) follow(message)
    screen.fire(["heard"])
  })
  model.on("remove", () => twins.forEach((twin) => twin.fire(["remove"])))
  screen.document.on_event("connection_lost", () => screen.fire(["lost"]))
  if (model.first) follow(model.first)
  if (!screen.still) model.send_msg("hello")
}
