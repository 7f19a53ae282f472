// Draws the charts of explorer/figures/chart.py with BokehJS. The Bokeh models are made here, in a document of their
// own: on the server they would cost more than all the rest of the page. Layers of one kind share a renderer.

const KINDS = ["image", "strip", "area", "level", "rule", "line", "dots", "text"]
const MARKS = ["level", "rule", "line", "dots"]
const LEVELS = ["base", "lit", "top", "held"]
const CURSORS = {xy: "move", x: "ew-resize", y: "ns-resize"}
const REACH = 22 // pixels within which the pointer means a point
const GRASP = 8 // and within which it is on a mark
const PORTRAIT = 480 // the least width of a phase portrait, in pixels
const NARROW = 520 // the width of a screen, in pixels, below which even an enlarged plot keeps its small type
const BORDER = {top: 5, right: 12} // pixels around a plot's frame, on the sides that have no axis
const SHARP = 600 // the least width and height of any other image, so that the browser does not blur its cells
const TICK = `
  const step = Math.abs(ticks[1] - ticks[0]) || 1
  const value = Math.abs(tick) < step / 1000 ? 0 : Number(tick.toPrecision(14))
  const [plain, power] = [String(value), value.toExponential().replace("e+", "e")]
  return (plain.length <= Math.max(6, power.length) ? plain : power).replaceAll("-", "−")`

const ruler = document.createElement("canvas").getContext("2d")
let font = "sans-serif" // the page's, once a plot is on it

const make = (name, properties = {}) => new Bokeh.Models[name](properties)
const nameOf = (level, kind) => level === "base" ? kind : `${level} ${kind}`
const shares = (link, keys) => link.split(" ").some((key) => key && keys.split(" ").includes(key))
// What a chart is built for: Bokeh keeps a scale, and the labels that it was once given.
const kindOf = ({name, x, y}) => [name, ...[x, y].flatMap((axis) => [axis?.log, Boolean(axis?.ticks)])]
const element = (style) => Object.assign(document.createElement("div"), {style})

function parse(text) {
  return JSON.parse(text || "null", (key, value) => {
    if (value?.repeated) return value.counts.flatMap((count, k) => Array(count).fill(value.repeated[k]))
    const packed = value?.doubles ?? value?.singles
    if (packed === undefined) return value
    const binary = atob(packed), bytes = new Uint8Array(binary.length)
    for (let k = 0; k < bytes.length; k++) bytes[k] = binary.charCodeAt(k)
    return value.singles ? Float64Array.from(new Float32Array(bytes.buffer)) : new Float64Array(bytes.buffer)
  })
}

// An image as a data URL, coloured as in explorer/figures/palette.py. A phase portrait is interpolated, so that its bands are smooth.
function paint({x, y, values, imaginary, limits: [low, high]}, {shades, phases, bands}) {
  const stops = (imaginary ? phases : shades.slice(low ? 0 : shades.length >> 1)).map((stop) => [1, 3, 5].map((k) => parseInt(stop.slice(k, k + 2), 16)))
  const zoom = imaginary ? Math.ceil(PORTRAIT / x.length) : 1, [width, height] = [zoom * x.length, zoom * y.length]
  const bytes = new Uint8ClampedArray(4 * width * height)
  const place = (pixel, {length}) => Math.min(Math.max((pixel + 0.5) / zoom - 0.5, 0), length - 1.001)
  const saw = (turns) => bands * turns + 0.5 - Math.floor(bands * turns + 0.5)
  function between(grid, u, v) {
    const k = Math.floor(v) * x.length + Math.floor(u), s = u % 1, t = v % 1
    return (1 - t) * ((1 - s) * grid[k] + s * grid[k + 1]) + t * ((1 - s) * grid[k + x.length] + s * grid[k + x.length + 1])
  }
  for (let k = 0; k < width * height; k++) {
    let share = (values[k] - low) / (high - low), shade = 1
    if (imaginary) {
      const u = place(k % width, x), v = place(Math.floor(k / width), y), re = between(values, u, v), im = between(imaginary, u, v)
      share = Math.atan2(im, re) / (2 * Math.PI) + 0.5
      shade = 0.76 + 0.12 * (saw(Math.log(re * re + im * im) / (4 * Math.PI)) + saw(share - 0.5))
    }
    if (Number.isNaN(share + shade)) continue
    const along = Math.min(Math.max(share, 0), 0.99999) * (stops.length - 1), j = Math.floor(along)
    for (let c = 0; c < 3; c++) bytes[4 * k + c] = shade * (stops[j][c] + (along - j) * (stops[j + 1][c] - stops[j][c]))
    bytes[4 * k + 3] = 255
  }
  const canvas = (width, height) => Object.assign(document.createElement("canvas"), {width, height}).getContext("2d")
  const enlarged = (size) => imaginary ? size : size * Math.ceil(SHARP / size)
  const cells = canvas(width, height), image = canvas(enlarged(width), enlarged(height))
  cells.putImageData(new ImageData(bytes, width, height), 0, 0)
  image.imageSmoothingEnabled = false
  image.scale(1, -1) // the first row is the lowest
  image.drawImage(cells.canvas, 0, -image.canvas.height, image.canvas.width, image.canvas.height)
  return image.canvas.toDataURL()
}

// For each kind of layer: its glyph, that glyph's fixed style, and the rows that a layer gives its source.

const stroke = (layer, palette) => ({
  line_color: palette[layer.colour], line_alpha: layer.alpha, line_width: layer.size, line_dash: layer.dashed ? [5, 3] : [],
})
const fill = (layer, palette) => ({fill_color: palette[layer.colour], fill_alpha: layer.alpha})
const each = (values, row) => Array.from(values, row)
const cell = (centres) => (centres.at(-1) - centres[0]) / (centres.length - 1) || 1

const GLYPHS = {
  image: ["ImageURL", {anchor: "bottom_left"}, (layer, _, look) => [{
    url: paint(layer, look), global_alpha: layer.alpha, x: layer.x[0] - cell(layer.x) / 2, y: layer.y[0] - cell(layer.y) / 2,
    w: layer.x.length * cell(layer.x), h: layer.y.length * cell(layer.y),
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
  text: ["Text", {text_align: "center", text_baseline: "middle", padding: [0, 2], border_radius: 4, background_fill_alpha: 0.85}, (layer, palette, {large}) => each(layer.x, (x, k) => ({
    x, y: layer.y[k], text: layer.values[k], text_font: font, text_color: palette[layer.colour], text_font_size: `${layer.size + 2 * large}px`,
    background_fill_color: palette.paper,
  }))],
}

// What makes a row of any kind draw nothing.
const BLANK = {x: NaN, y: NaN, x0: NaN, x1: NaN, xs: [], ys: [], text: "", url: "", label: null}

// Between values on an axis and pixels, which run from `first` at the start of its range to `last` at its end.
function scaleOf(axis, {start, end}, first, last) {
  const [along, back] = axis?.log ? [Math.log, Math.exp] : [Number, Number]
  const slope = (last - first) / (along(end) - along(start))
  return {
    pixel: (value) => first + slope * (along(value) - along(start)),
    value: (pixel) => back(along(start) + (pixel - first) / slope),
    clamp: (pixel) => Math.min(Math.max(pixel, Math.min(first, last)), Math.max(first, last)),
  }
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
    this.counts = new Map() // of the rows that each renderer draws
    this.laidOut = false // until it is, Bokeh has no size to give for its frame
    this.plot = make("Plot", {
      name: spec.name, x_range: shared ?? make("Range1d"), y_range: make("Range1d", {start: -1, end: 1}),
      x_scale: make(spec.x.log ? "LogScale" : "LinearScale"), y_scale: make(spec.y?.log ? "LogScale" : "LinearScale"),
      toolbar_location: null, title: null, sizing_mode: "stretch_both", lod_threshold: null,
      background_fill_color: null, border_fill_color: null, outline_line_alpha: spec.y ? 1 : 0,
      min_border: BORDER.top, min_border_right: BORDER.right,
    })
    this.steady = Boolean(look.zoom || shared || bare) // its frame must not move with the width of its ticks
    this.axes = {x: this.addAxis(spec.x, "below", !bare), y: spec.y && this.addAxis(spec.y, "left", true)}
    this.host = element("position: absolute; inset: 0")
    this.host.className = "chart"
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
    if (gestures.includes("drag")) this.offerHandles(send)
    plot.on_event("mousemove", (event) => this.tell(within(event) && !this.held ? this.under(event) : null, event))
    plot.on_event("mouseleave", () => this.tell(null))
    this.host.linkAt = (event) => this.held ? "" : this.linkAt(this.pointer(event))
    const resized = () => {
      if (Math.min(plot.inner_width, plot.inner_height) <= 20) return
      this.laidOut = true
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

  // The pixels to leave for the y axis. A steady chart takes more than its usual room only if its ticks need it.
  margin({large}) {
    const {y: axis} = this.axes, {y_range: range} = this.plot
    if (!this.steady || !axis) return 5
    const ticks = this.spec.y.log ? [] : axis.ticker.get_ticks(range.start, range.end, range, 0).major
    const labels = this.spec.y.ticks?.map(([, label]) => label) ?? (ticks.length ? axis.formatter.doFormat(ticks, {loc: 0}) : [])
    ruler.font = `${axis.major_label_text_font_size} ${font}`
    const widest = Math.max(0, ...labels.map((label) => ruler.measureText(label).width))
    return Math.max(large ? 90 : 66, Math.ceil(widest) + (large ? 42 : 34))
  }

  // Shows the ranges of `box`. With equal scales, it shows more of one.
  aim(box) {
    const {plot} = this, ranges = {...(this.box = box)}
    if (this.spec.equal && this.laidOut) {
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

  // Where the pointer is, in pixels of the plot.
  pointer({clientX, clientY}) {
    const {left, top} = this.host.getBoundingClientRect()
    return [clientX - left, clientY - top]
  }

  // The scales of the two axes, in those pixels. There are none until the plot is laid out.
  get scales() {
    if (!this.laidOut) return null
    const {plot, spec} = this, right = plot.outer_width - BORDER.right
    const x = scaleOf(spec.x, plot.x_range, right - plot.inner_width, right)
    const y = scaleOf(spec.y, plot.y_range, BORDER.top + plot.inner_height, BORDER.top)
    return {x, y, contain: (sx, sy) => x.clamp(sx) === sx && y.clamp(sy) === sy}
  }

  // The dot, line, rule or level nearest to a pixel, among these layers and within `reach`: [layer, index].
  nearest(layers, [sx, sy], reach) {
    const {scales} = this
    if (!scales?.contain(sx, sy)) return null
    let best = null
    for (const layer of layers) {
      const [xs, ys] = [each(layer.x, scales.x.pixel), each(layer.y, scales.y.pixel)]
      for (let k = 0; k < Math.max(xs.length, ys.length); k++) {
        let [dx, dy] = [layer.kind === "level" ? 0 : sx - xs[k], layer.kind === "rule" ? 0 : sy - ys[k]]
        const [ux, uy] = [xs[k + 1] - xs[k], ys[k + 1] - ys[k]]
        const along = layer.kind === "line" && Math.min(Math.max((dx * ux + dy * uy) / (ux * ux + uy * uy), 0), 1)
        if (along) [dx, dy] = [dx - along * ux, dy - along * uy]
        const distance = Math.hypot(dx, dy) - (layer.kind === "dots" ? layer.size / 2 : 0)
        if (distance < reach) [best, reach] = [[layer, k], distance]
      }
    }
    return best
  }

  linkAt(pixel) {
    const layers = this.all.filter(({link}) => link.length), {scales} = this
    const [layer, k] = this.nearest(layers.filter(({kind}) => MARKS.includes(kind)), pixel, GRASP) ?? []
    if (layer) return typeof layer.link === "string" ? layer.link : layer.link[k]
    if (!scales?.contain(...pixel)) return ""
    const [x, y] = [scales.x.value(pixel[0]), scales.y.value(pixel[1])]
    return layers.findLast((one) => one.kind === "area" ? inside(one, x, y) : one.kind === "strip" && x >= one.x[0] && x <= one.x[1])?.link ?? ""
  }

  // Puts a halo on the marks that have one of these keys.
  light(keys) {
    const halos = this.all.filter(({kind, link}) => keys && link.length && kind !== "image" && kind !== "text").flatMap((layer) => {
      const whole = typeof layer.link === "string"
      if (![layer.link].flat().some((link) => shares(link, keys))) return []
      const only = (values) => whole ? values : values.map((value, k) => shares(layer.link[k], keys) ? value : NaN)
      const alpha = MARKS.includes(layer.kind) ? 0.35 : 0.2
      return [{...layer, x: only(layer.x), y: only(layer.y), size: layer.size + 10, alpha, dashed: false, marker: "circle", edge: null}]
    })
    this.draw("lit", halos, this.look)
  }

  // A press on a handle never reaches Bokeh, so it neither pans nor clicks; a touch on one does not scroll.
  offerHandles(send) {
    const {host} = this, listen = (kind, handle) => host.addEventListener(kind, handle, {capture: true, passive: false})
    const report = (gesture, {grip}, ...values) => send({gesture, chart: grip, values})
    const find = (event, touch = event.pointerType === "touch") =>
      this.nearest(this.all.filter(({grip}) => grip), this.pointer(event), touch ? 1.6 * GRASP : GRASP)
    let waiting = null, unanswered = 0, pressed = []
    const flush = () => {
      if (waiting) report("drag", ...waiting)
      unanswered += Boolean(waiting)
      waiting = null
    }
    this.onAcknowledged = () => (unanswered = Math.max(unanswered - 1, 0)) || flush()

    listen("touchstart", (event) => find(event.touches[0], true) && event.preventDefault())
    listen("pointerdown", (event) => {
      const found = !event.button && !this.held && find(event)
      pressed = [pressed.at(-1), found]
      if (!found) return
      event.stopPropagation()
      event.preventDefault()
      host.setPointerCapture(event.pointerId)
      const [layer, k] = found, {scales} = this, at = [scales.x.pixel(layer.x[k]), scales.y.pixel(layer.y[k])]
      this.held = {layer, k, at, from: this.pointer(event), id: event.pointerId, moved: false}
      this.tell(null)
      report("grab", ...found)
    })
    listen("pointermove", (event) => {
      const {held} = this
      if (!held) return void host.style.setProperty("--handle", CURSORS[find(event)?.[0].slides] ?? null)
      event.stopPropagation()
      const {layer, k, at, from} = held, {scales} = this, now = this.pointer(event)
      if (event.pointerId !== held.id || !(held.moved ||= Math.hypot(now[0] - from[0], now[1] - from[1]) > 2)) return
      const [x, y] = [..."xy"].map((letter, j) => {
        const scale = scales[letter], pixel = at[j] + now[j] - from[j]
        return layer.slides.includes(letter) ? scale.value(scale.clamp(pixel)) : layer[letter][k]
      })
      this.draw("held", [{...layer, x: [x], y: [y], size: layer.size + 10, alpha: 0.25, colour: "ink", marker: "circle", edge: null}], this.look)
      waiting = [layer, x, y]
      if (!unanswered) flush()
    })
    listen("lostpointercapture", (event) => {
      if (event.pointerId !== this.held?.id) return
      flush()
      report("release", this.held.layer)
      this.held = null
      this.draw("held", [], this.look)
    })
    listen("dblclick", () => {
      const [first, second] = pressed
      if (first && second && first[0].grip === second[0].grip && first[1] === second[1]) report("remove", ...second)
    })
  }

  get all() {
    return [...this.layers.base, ...this.layers.top]
  }

  draw(level, stated, look) {
    const layers = this.layers[level] = stated.map((layer) => ({...look.layer, ...layer}))
    this.look = look
    for (const kind of KINDS) {
      const [glyph, style, rowsOf] = GLYPHS[kind], name = nameOf(level, kind)
      const rows = layers.flatMap((layer) => layer.kind === kind ? rowsOf(layer, look.palette, look).map((row) => ({...row, label: layer.label})) : [])
      const renderer = this.renderers.get(name)
      const old = renderer?.data_source.data, count = this.counts.get(name) ?? 0
      if (!rows.length && !count) continue
      this.counts.set(name, rows.length)
      const columns = Object.keys(rows[0] ?? old)
      // Bokeh may repaint before it has indexed the new rows or made their labels, and then looks for the old ones.
      // So blank rows stand in for those that have gone.
      const least = kind === "text" ? old?.label.length : count
      while (rows.length < least) rows.push(Object.fromEntries(columns.map((column) => [column, column in BLANK ? BLANK[column] : old[column][0]])))
      const data = Object.fromEntries(columns.map((column) => [column, rows.map((row) => row[column])]))
      if (renderer) {
        renderer.data_source.data = data
        continue
      }
      const fields = Object.fromEntries(columns.filter((column) => column !== "label").map((field) => [field, {field}]))
      this.renderers.set(name, make("GlyphRenderer", {
        name, data_source: make("ColumnDataSource", {data}), glyph: make(glyph, {...style, ...fields}),
      }))
      this.plot.renderers = LEVELS.flatMap((one) => KINDS.flatMap((other) => this.renderers.get(nameOf(one, other)) ?? []))
    }
  }

  // The layer that the pointer is on, and its values there: the nearest point, or else the areas and images beneath.
  under({x, y}) {
    const {spec, scales} = this
    if (!scales) return null
    const [across, up] = [scales.x.pixel, scales.y.pixel]
    const layers = this.all.filter((layer) => layer.hover)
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
    const image = layers.findLast(({kind}) => kind === "image")
    const [i, j] = image ? [[image.x, x], [image.y, y]].map(([centres, at]) => Math.round((at - centres[0]) / cell(centres))) : []
    if (!image || !(i in image.x && j in image.y)) return area ? [area.label, new Map(named(x, y, 4))] : null
    const k = j * image.x.length + i, imaginary = image.imaginary?.[k]
    const value = written(image.values[k]) + (imaginary ? ` ${imaginary < 0 ? "−" : "+"} ${written(Math.abs(imaginary))}i` : "")
    return [area?.label ?? "", new Map([...named(image.x[i], image.y[j], 7), [image.label, value]])]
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

// The keys that are lit on one page, which all its plots share. `page` is the element of its outermost box.
function linksOf(page) {
  if (page.todaLinks) return page.todaLinks
  const links = page.todaLinks = {keys: "", plots: new Set()}
  function mark(root) {
    for (const node of root.querySelectorAll("*")) {
      if (node.dataset?.link) node.toggleAttribute("data-lit", shares(node.dataset.link, links.keys))
      if (node.shadowRoot) mark(node.shadowRoot)
    }
  }
  function light(keys = "") {
    if (keys === links.keys) return
    links.keys = keys
    mark(page.shadowRoot)
    links.plots.forEach((relight) => relight())
  }
  function point(event) {
    const node = event.composedPath().find((one) => one.linkAt || one.dataset?.link)
    light(node?.linkAt?.(event) ?? node?.dataset.link)
  }
  function focus() {
    let node = page.shadowRoot.activeElement
    while (node?.shadowRoot?.activeElement) node = node.shadowRoot.activeElement
    light(node?.closest("[data-link]")?.dataset.link)
  }
  // Neither "pointerover" nor "focusin" leaves a shadow root for a move within it.
  const listeners = {pointermove: point, pointerup: point, pointerleave: (event) => event.pointerType === "touch" || light(), focusin: focus, keyup: focus}
  for (const [kind, listener] of Object.entries(listeners)) page.addEventListener(kind, listener)
  return links
}

function renderPlot(model, screen) {
  const root = element("display: flex; width: 100%; height: 100%")
  root.setAttribute("role", "img")
  let charts = [], shape = null, serial = null, owner = null, due = null, removed = false
  const shown = {}, links = linksOf(screen.page), relight = () => charts.forEach((chart) => chart.light(links.keys))
  links.plots.add(relight)

  function clear() {
    owner?.clear()
    forgetDocument(owner)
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
      const chart = new Chart(spec, look, linked ? charts[0]?.plot.x_range : null, bare, (message) => model.send(message))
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
    const look = parse(model.look)
    look.large &&= innerWidth >= NARROW
    const figure = fresh("base", "look") ? parse(model.base) : null
    const wanted = figure ? String(figure.charts.map(kindOf)) : shape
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
    if (figure) {
      root.setAttribute("aria-label", figure.name)
      const margin = Math.max(...charts.map((chart) => chart.margin(look))) // one for all, or linked charts fall out of line
      for (const {plot} of charts) plot.min_border_left = margin
    }
    if (links.keys) relight()
    shape = wanted
    serial = aim?.serial
    for (const name of ["base", "top", "look"]) shown[name] = model[name]
    if (rebuilt) {
      owner = new screen.document.constructor()
      for (const {plot} of charts) owner.add_root(plot)
      const built = charts
      Bokeh.embed.add_document_standalone(owner, root, built.map(({host}) => host))
        .then((views) => built === charts && built.forEach((chart) => styleEvents(views.get?.(chart.plot))))
    }
  }

  const soon = () => { due ??= Promise.resolve().then(update) }
  model.on(["base", "top", "look", "aim"], soon)
  model.on(["message"], () => charts.forEach((chart) => chart.onAcknowledged?.()))
  model.on(["remove"], () => { removed = true; links.plots.delete(relight); clear() })
  soon()
  return root
}
