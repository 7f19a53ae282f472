"""Someone else's Panel app, which shows the panes that a test names. `panel serve` runs this."""

import panel as pn

from explorer import Explorer

if "tabs" in pn.state.session_args:
    app = Explorer(n=-12, t=30)
    tabs = pn.Tabs(("One", app.pane("map")), ("Two", app.pane("contours", width=500, height=300)))
    where = pn.pane.Str(pn.bind(lambda n: f"app.n is {n}", app.param.n))
    main = [app.pane("readout"), where, tabs]
    pn.template.BootstrapTemplate(main=main, theme="dark").servable()
else:

    def pane(request):
        if not request:
            return "Name a preset and a key."
        preset, key = request.split()
        return Explorer(preset, n=3, t=10, span=(1, 30)).pane(key, css_classes=[f"{preset}-{key}"])

    request = pn.widgets.TextInput(placeholder="request")
    pn.Column(request, pn.bind(pane, request), sizing_mode="stretch_width").servable()
