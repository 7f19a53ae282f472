"""Someone else's Panel app, with two explorers in it. `panel serve` runs this."""

import panel as pn

import toda
from explorer import Explorer
from explorer.serving.internals import use_own_styles

use_own_styles(pn.state.curdoc)  # or, with several processes, the button may need the internet

first = Explorer(toda.preset("two-solitons"), n=-12, t=30, tab="data", height=600)
second = Explorer(toda.InitialData([0.5], [0.3], 0), n=1, t=2, tab="share", height=600)
later = pn.widgets.Button(name="Later")
later.on_click(lambda _: first.param.update(n=1007, t=1000))
report = pn.pane.HTML(pn.bind(lambda n: f"The second is at {n}.", second.param.n))
pn.Column(pn.Row(later, report), first, second, sizing_mode="stretch_width").servable()
