// Draws the charts of explorer/plots/chart.py with BokehJS. The Bokeh models are made here, in a document of their
// own: on the server they would cost more than all the rest of the page. Layers of one kind share a renderer.

const KINDS = ["image", "strip", "area", "level", "rule", "line", "dots", "text"]
const REACH = 22 // pixels within which the pointer means a point
const TICK = `
  const step = Math.abs(ticks[1] - ticks[0]) || 1
  const value = Math.abs(tick) < step / 1000 ? 0 : Number(tick.toPrecision(14))
  const [plain, power] = [String(value), value.toExponential().replace("e+", "e")]
  return (plain.length <= Math.max(6, power.length) ? plain : power).replaceAll("-", "−")`

let font = "sans-serif" // the page's, once a plot is on it

const make = (name, properties = {}) => new Bokeh.Models[name](properties)
const ndarray = (values, shape) => Bokeh.require("core/util/ndarray").ndarray(values, {dtype: "float64", shape})
const element = (style) => Object.assign(document.createElement("div"), {style})

function parse(text) {
  return JSON.parse(text || "null", (key, value) => {
    if (value?.doubles === undefined) return value
    const binary = atob(value.doubles), bytes = new Uint8Array(binary.length)
    for (let k = 0; k < bytes.length; k++) bytes[k] = binary.charCodeAt(k)
    return new Float64Array(bytes.buffer)
  })
}

// For each kind of layer: its glyph, that glyph's fixed style, and the rows that a layer gives its source.

const stroke = (layer, palette) => ({
  line_color: palette[layer.colour], line_alpha: layer.alpha, line_width: layer.size, line_dash: layer.dashed ? [5, 3] : [],
})
const fill = (layer, palette) => ({fill_color: palette[layer.colour], fill_alpha: layer.alpha})
const each = (values, row) => Array.from(values, row)
const cell = (centres) => (centres.at(-1) - centres[0]) / (centres.length - 1) || 1

const GLYPHS = {
  image: ["Image", {}, ({x, y, values, limits: [low, high], alpha}) => [{
    image: ndarray(values.map((value) => (value - low) / (high - low)), [y.length, x.length]),
    x: x[0] - cell(x) / 2, y: y[0] - cell(y) / 2, dw: x.length * cell(x), dh: y.length * cell(y), global_alpha: alpha,
  }]],
  strip: ["VStrip", {line_color: null}, (layer, palette) => [{x0: layer.x[0], x1: layer.x[1], ...fill(layer, palette)}]],
  area: ["Patches", {line_color: null}, (layer, palette) => [{xs: layer.x, ys: layer.y, ...fill(layer, palette)}]],
  level: ["HSpan", {}, (layer, palette) => each(layer.y, (y) => ({y, ...stroke(layer, palette)}))],
  rule: ["VSpan", {}, (layer, palette) => each(layer.x, (x) => ({x, ...stroke(layer, palette)}))],
  line: ["MultiLine", {line_join: "round"}, (layer, palette) => [{
    xs: layer.x, ys: layer.y, line_cap: layer.dashed ? "butt" : "round", ...stroke(layer, palette),
  }]],
  dots: ["Scatter", {}, (layer, palette) => each(layer.x, (x, k) => ({
    x, y: layer.y[k], size: layer.size, marker: layer.marker, angle: layer.values?.[k] ?? 0, ...fill(layer, palette),
    line_color: palette[layer.edge ?? layer.colour], line_alpha: layer.edge || layer.marker === "x" ? layer.alpha : 0,
    line_width: Math.max(0.8, layer.size / 6.5),
  }))],
  text: ["Text", {text_align: "center", text_baseline: "middle"}, (layer, palette) => each(layer.x, (x, k) => ({
    x, y: layer.y[k], text: layer.values[k], text_font: font, text_color: palette[layer.colour], text_font_size: `${layer.size}px`,
  }))],
}

function inside({x, y}, px, py) {
  let odd = false
  for (let k = 0, j = x.length - 1; k < x.length; j = k++) {
    if (y[k] > py !== y[j] > py && px < x[k] + (x[j] - x[k]) * (py - y[k]) / (y[j] - y[k])) odd = !odd
  }
  return odd
}

function written(value, digits = 7) {
  if (typeof value !== "number") return String(value)
  if (Number.isNaN(value)) return "—"
  const rounded = Number(value.toPrecision(digits))
  const text = Number.isInteger(value) && Math.abs(value) < 1e15 ? value : Math.abs(value) < 1e-4 ? rounded.toExponential() : rounded
  return String(text).replaceAll("-", "−")
}

class Chart {
  // `spec` gives the axes; `shared` is the x range of a linked chart; `bare` hides the x axis.
  constructor(spec, look, shared, bare, send) {
    this.layers = {base: [], top: []}
    this.renderers = new Map()
    this.plot = make("Plot", {
      name: spec.name, x_range: shared ?? make("Range1d"), y_range: make("Range1d", {start: -1, end: 1}),
      x_scale: make(spec.x.log ? "LogScale" : "LinearScale"), y_scale: make(spec.y?.log ? "LogScale" : "LinearScale"),
      toolbar_location: null, title: null, sizing_mode: "stretch_both", lod_threshold: null,
      background_fill_color: null, border_fill_color: null, outline_line_alpha: spec.y ? 1 : 0,
      min_border: 5, min_border_right: 12, min_border_left: look.zoom || shared || bare ? 62 : 5,
    })
    this.axes = {x: this.addAxis(spec.x, "below", !bare), y: spec.y && this.addAxis(spec.y, "left", true)}
    this.host = element("position: absolute; inset: 0")
    this.tip = element("display: none")
    this.tip.className = "tip"
    this.listen(look, send)
  }

  addAxis({log}, side, visible) {
    const axis = make(log ? "LogAxis" : "LinearAxis", {
      visible, axis_label_text_font: font, axis_label_text_font_style: "normal", axis_label_standoff: 2,
      major_label_text_font: font, major_label_standoff: 3, major_tick_in: 0, major_tick_out: 4,
      minor_tick_line_color: null, axis_line_color: null, major_label_policy: make("NoOverlap", {min_distance: 8}),
      ...(log ? {} : {formatter: make("CustomJSTickFormatter", {code: TICK})}),
    })
    this.plot.add_layout(axis, side)
    return axis
  }

  listen({zoom, gestures}, send) {
    const {plot} = this
    const report = (gesture, values) => gestures.includes(gesture) && send({gesture, chart: plot.name, values})
    const within = ({x, y}) => x >= plot.x_range.start && x <= plot.x_range.end && y >= plot.y_range.start && y <= plot.y_range.end
    if (zoom) {
      const wheel = make("WheelZoomTool", {dimensions: zoom, zoom_on_axis: false, maintain_focus: false})
      plot.toolbar.setv({tools: [make("PanTool", {dimensions: zoom}), wheel], active_scroll: wheel})
      plot.on_event("rangesupdate", ({x0, x1, y0, y1}) => report("zoom", [x0, x1, y0, y1]))
    }
    plot.on_event("tap", (event) => within(event) && report("click", [event.x, event.y]))
    if (gestures.includes("drag")) {
      plot.styles = {cursor: "ns-resize", "touch-action": "none"}
      for (const [name, gesture] of [["panstart", "grab"], ["pan", "drag"], ["panend", "release"]]) {
        plot.on_event(name, ({x, y}) => report(gesture, [x, y]))
      }
    }
    plot.on_event("mousemove", (event) => this.tell(within(event) ? this.under(event) : null, event))
    plot.on_event("mouseleave", () => this.tell(null))
    const resized = () => {
      if (Math.min(plot.inner_width, plot.inner_height) <= 20) return
      if (this.spec.equal) this.aim(this.box)
      report("resize", [plot.inner_width, plot.inner_height])
    }
    let due = null // the width and the height change one after the other
    for (const side of [plot.properties.inner_width, plot.properties.inner_height]) {
      side.change.connect(() => { clearTimeout(due); due = setTimeout(resized) })
    }
    if (zoom) plot.on_event("rangesupdate", ({x0, x1, y0, y1}) => { this.box = {x: [x0, x1], y: [y0, y1]} })
  }

  frame(spec, {palette, large}) {
    for (const [letter, axis] of Object.entries(this.axes)) {
      if (!axis) continue
      const {label, ticks, whole, log} = spec[letter], old = this.spec?.[letter]
      axis.setv({
        axis_label: label, axis_label_text_font_size: large ? "19px" : "13px", major_label_text_font_size: large ? "16px" : "11px",
        axis_label_text_color: palette.muted, major_label_text_color: palette.muted, major_tick_line_color: palette.muted,
      })
      if (old && String([ticks, whole]) === String([old.ticks, old.whole])) continue
      const desired_num_ticks = spec.narrow ? 3 : letter === "x" ? 5 : log && spec.y.range[1] > 1e18 * spec.y.range[0] ? 8 : 4
      axis.setv({
        major_label_overrides: new Map(ticks ?? []),
        ticker: ticks ? make("FixedTicker", {ticks: ticks.map(([place]) => place)})
          : make(log ? "LogTicker" : "BasicTicker", {desired_num_ticks, ...(whole ? {min_interval: 1} : {})}),
      })
    }
    this.plot.outline_line_color = palette.rule
    this.spec = spec
  }

  // Shows the ranges of `box`. With equal scales, it shows more of one.
  aim(box) {
    const {plot} = this, ranges = {...(this.box = box)}
    if (this.spec.equal && plot.properties.inner_width.initialized && !plot.properties.inner_height.is_unset) {
      const pixels = {x: plot.inner_width, y: plot.inner_height}
      const unit = Math.max(...["x", "y"].map((letter) => (box[letter][1] - box[letter][0]) / pixels[letter]))
      for (const letter of unit < Infinity ? "xy" : "") {
        const middle = (box[letter][0] + box[letter][1]) / 2, half = unit * pixels[letter] / 2
        ranges[letter] = [middle - half, middle + half]
      }
    }
    for (const [letter, range] of Object.entries(ranges)) {
      if (range) plot[`${letter}_range`].setv({start: range[0], end: range[1]})
    }
  }

  draw(level, layers, {palette, shades}) {
    this.layers[level] = layers
    for (const kind of KINDS) {
      const [glyph, style, rowsOf] = GLYPHS[kind], name = level === "top" ? `top ${kind}` : kind
      const rows = layers.flatMap((layer) => layer.kind === kind ? rowsOf(layer, palette).map((row) => ({...row, label: layer.label})) : [])
      const renderer = this.renderers.get(name)
      if (!rows.length && !renderer?.data_source.length) continue
      const columns = Object.keys(rows[0] ?? renderer.data_source.data)
      const data = Object.fromEntries(columns.map((column) => [column, rows.map((row) => row[column])]))
      if (renderer) {
        renderer.data_source.data = data
        continue
      }
      const fields = Object.fromEntries(columns.filter((column) => column !== "label").map((field) => [field, {field}]))
      if (data.image) fields.color_mapper = make("LinearColorMapper", {palette: shades, low: 0, high: 1, nan_color: "#0000"})
      this.renderers.set(name, make("GlyphRenderer", {
        name, level: level === "top" ? "overlay" : "glyph",
        data_source: make("ColumnDataSource", {data}), glyph: make(glyph, {...style, ...fields}),
      }))
      this.plot.renderers = [...KINDS, ...KINDS.map((one) => `top ${one}`)].flatMap((one) => this.renderers.get(one) ?? [])
    }
  }

  // The layer that the pointer is on, and its values there: the nearest point, or else the areas and images beneath.
  under({x, y}) {
    const {plot, spec} = this
    const scale = (axis, {start, end}, pixels) => {
      const along = axis?.log ? Math.log : (value) => value
      return (value) => along(value) * pixels / (along(end) - along(start))
    }
    const [across, up] = [scale(spec.x, plot.x_range, plot.inner_width), scale(spec.y, plot.y_range, plot.inner_height)]
    const layers = [...this.layers.base, ...this.layers.top].filter((layer) => layer.hover)
    const named = (px, py, digits) => [[spec.x, px], [spec.y, py]].flatMap(([axis, value]) =>
      axis && !axis.warped ? [[axis.quantity, written(axis.whole && digits ? Math.round(value) : value, digits)]] : [])
    let best = null, least = REACH
    for (const layer of layers.filter(({kind}) => kind === "line" || kind === "dots")) {
      layer.x.forEach((px, k) => {
        const distance = Math.hypot(across(px) - across(x), up(layer.y[k]) - up(y)) - (layer.kind === "dots" ? layer.size / 2 : 0)
        if (distance < least) [best, least] = [[layer, k], distance]
      })
    }
    if (best) {
      const [layer, k] = best
      const more = Object.entries(layer.hover).map(([name, values]) =>
        [name, written(typeof values === "object" ? values[k] : values, /error|largest/.test(name) ? 2 : 7)])
      return [layer.label, new Map([...named(layer.x[k], layer.y[k]), ...more])]
    }
    const area = layers.findLast((layer) => layer.kind === "area" && inside(layer, x, y))
    const values = layers.filter(({kind}) => kind === "image").flatMap((image) => {
      const [i, j] = [[image.x, x], [image.y, y]].map(([centres, at]) => Math.round((at - centres[0]) / cell(centres)))
      return i in image.x && j in image.y ? [[image.label, written(image.values[j * image.x.length + i])]] : []
    })
    return area || values.length ? [area?.label ?? "", new Map([...named(x, y, 4), ...values])] : null
  }

  tell(found, {sx, sy} = {}) {
    const {tip, host} = this
    if (!found) return void (tip.style.display = "none")
    const [title, values] = found
    tip.replaceChildren(
      Object.assign(document.createElement("b"), {textContent: title && `${title}\n`}),
      [...values].map(([name, value]) => `${name} = ${value}`).join("\n"),
    )
    tip.style.display = "block"
    Object.assign(tip.style, {left: 0, top: 0}) // in a notebook, "fixed" is relative to some panel
    const origin = tip.getBoundingClientRect(), {left, top} = host.getBoundingClientRect()
    const x = left + sx + (left + sx + origin.width + 20 > innerWidth ? -origin.width - 12 : 14)
    const y = Math.max(origin.top, top + sy - origin.height - 8)
    Object.assign(tip.style, {left: `${x - origin.left}px`, top: `${y - origin.top}px`})
  }
}

export function render({model, view}) {
  const root = element("display: flex; width: 100%; height: 100%")
  root.setAttribute("role", "img")
  let charts = [], shape = null, serial = null, owner = null, due = null, removed = false
  const shown = {}

  function clear() {
    owner?.clear()
    if (owner) Bokeh.documents.splice(Bokeh.documents.indexOf(owner), 1)
    root.replaceChildren()
    charts = []
    owner = null
  }

  function build({charts: specs, beside, linked}, look) {
    clear()
    font = getComputedStyle(root).fontFamily || font
    root.style.flexDirection = beside ? "row" : "column"
    for (const spec of specs) {
      const bare = linked && spec !== specs.at(-1)
      const chart = new Chart(spec, look, linked ? charts[0]?.plot.x_range : null, bare, (message) => model.send_msg(message))
      const size = !spec.y ? "flex: 1 1 0; height: 104px; align-self: center" : `flex: ${beside ? 1.3 : 1} 1 ${linked && !bare ? 36 : 0}px`
      const holder = element(`position: relative; min-width: 0; min-height: 0; ${size}`)
      holder.append(chart.host, chart.tip)
      root.append(holder)
      charts.push(chart)
    }
  }

  function update() {
    due = null
    if (!model.base) return
    if (!root.isConnected) return void (due = removed ? null : requestAnimationFrame(update))
    const fresh = (...names) => names.some((name) => shown[name] !== model[name])
    const look = parse(model.look), figure = fresh("base", "look") ? parse(model.base) : null
    const wanted = figure ? String(figure.charts.map(({name}) => name)) : shape
    const rebuilt = wanted !== shape
    if (rebuilt) build(figure, look)
    const aim = parse(model.aim), top = rebuilt || fresh("top", "look") ? parse(model.top) : null
    charts.forEach((chart, k) => {
      if (figure) {
        chart.frame(figure.charts[k], look)
        chart.draw("base", figure.charts[k].layers, look)
      }
      if (top) chart.draw("top", top[k], look)
      // The ranges that a visitor can zoom move only when the server aims them anew.
      const own = {x: chart.spec.x.range, y: chart.spec.y?.range}, moved = rebuilt || aim?.serial !== serial
      if (!aim) figure && chart.aim(own)
      else if (aim.y) moved && chart.aim({x: aim.x, y: aim.y})
      else chart.aim({x: moved ? aim.x : null, y: own.y})
      if (figure) chart.tell(null)
    })
    if (figure) root.setAttribute("aria-label", figure.title)
    shape = wanted
    serial = aim?.serial
    for (const name of ["base", "top", "look"]) shown[name] = model[name]
    if (rebuilt) {
      owner = new view.model.document.constructor()
      for (const {plot} of charts) owner.add_root(plot)
      Bokeh.embed.add_document_standalone(owner, root, charts.map(({host}) => host))
    }
  }

  // The properties of one change arrive one by one.
  const soon = () => { due ??= Promise.resolve().then(update) }
  model.on(["base", "top", "look", "aim"], soon)
  model.on("remove", () => { removed = true; clear() })
  soon()
  return root
}
