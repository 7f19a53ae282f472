// The one place that relies on what BokehJS does not document. The page works without each of these.

// Bokeh has no public way to typeset outside its own models. Without this, formulas are shown as their TeX.
// `script` is Bokeh's MathJax bundle, if it has not been loaded yet.
function bokehsMathJax(script) {
  const hosts = window.MathJax // JupyterLab has one of its own, which Bokeh's would take for itself
  window.MathJax = undefined
  try {
    if (script) document.head.appendChild(Object.assign(document.createElement("script"), {text: script})).remove()
    // A notebook may have loaded Bokeh twice, and its bundles join the later one.
    return (Bokeh[Bokeh.version] ?? Bokeh).require("models/text/mathjax/index")
  } catch {
    return null
  } finally {
    window.MathJax = hosts
  }
}

// No style sheet of a plot reaches the element that takes its events. Without this, a swipe that starts on a plot
// does not scroll the page, and the pointer keeps its shape over a handle.
function styleEvents(view) {
  view?.canvas_view?.shadow_el?.append(Object.assign(document.createElement("style"), {
    textContent: `.bk-events { touch-action: pan-y !important; cursor: var(--handle, default) !important }
      .bk-events:focus:not(:focus-visible) { outline: none !important }`,
  }))
}

// Bokeh lists every document for ever. Without this, each plot that is rebuilt leaves an empty one behind.
function forgetDocument(owner) {
  const place = Bokeh.documents?.indexOf(owner) ?? -1
  if (place >= 0) Bokeh.documents.splice(place, 1)
}
