// Every use that plot.js makes of a private part of BokehJS.

const imageArray = (bytes, shape) => Bokeh.require("core/util/ndarray").ndarray(new Uint32Array(bytes.buffer), {dtype: "uint32", shape})

// Bokeh lets an overlay run over the axes.
function clip(renderer) {
  renderer.default_view = class extends renderer.default_view { get needs_clip() { return true } }
}

// Bokeh paints the rows that its index finds in view. It indexes new rows late, so a repaint may seek old ones.
function paintAll(glyph) {
  glyph.default_view = class extends glyph.default_view { get _mask_data() { return null } }
}

// Bokeh rewrites the style of a renderer's element at each repaint, and the browser then works out styles and layout
// again. An axis's element must follow its box; that of a glyph holds nothing.
function placeOnce(renderer, follows) {
  renderer.default_view = class extends renderer.default_view {
    update_position() {
      const place = follows && String(this.bbox)
      if (place !== this.placed) super.update_position()
      this.placed = place
    }
  }
}

// Bokeh measures an axis's labels several times for each repaint. They change only with the axis, its range or a font.
function measureOnce(axis, range) {
  let changes = 0
  const state = () => [changes, range.start, range.end, document.fonts.status].join()
  axis.change.connect(() => changes++)
  axis.default_view = class extends axis.default_view {
    get extents() {
      if (this.measured?.state !== state()) this.measured = {state: state(), extents: super.extents}
      return this.measured.extents
    }
  }
}
