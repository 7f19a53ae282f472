"""The baseline of the page's benchmarks: seven Bokeh line plots, for `panel serve`."""

import numpy as np
import panel as pn
from bokeh.plotting import figure

x = np.linspace(0, 10, 400)
plots = [figure(width=340, height=280) for _ in range(7)]
for k, plot in enumerate(plots, 1):
    plot.line(x, np.sin(k * x))
pn.FlexBox(*plots).servable()
