"""The Panel component of a page, spoken to as a browser speaks to it from a notebook."""

import asyncio
import gc
import json
import re
import weakref
from pathlib import Path

import panel as pn
import pytest
from bokeh.document import Document
from panel.io.state import set_curdoc
from pyviz_comms import Comm

import explorer
from explorer import Explorer
from explorer.serving import internals, process
from explorer.serving.screen import Screen


class NotebookComm(Comm):
    pass


@pytest.fixture
def sent(runner, monkeypatch):
    """All that any screen sends."""
    sent = []
    monkeypatch.setattr(process, "runner", lambda: runner)
    monkeypatch.setattr(Screen, "_send_msg", lambda screen, data: sent.append(data))
    return sent


async def greet(screen, document, name, sent):
    with set_curdoc(document):
        screen._handle_msg([name, "hello light"])
    while not any(message[:2] == [name, 0] for message in sent):
        await asyncio.sleep(0.01)


def test_each_place_gets_a_page_of_its_own_which_is_freed_when_it_goes(sent, run_async):
    app = Explorer(tab="share")
    host, documents = pn.Column(app), [Document(), Document()]

    async def visit():
        for name, document in zip("ab", documents, strict=True):
            document.add_root(host.get_root(document, NotebookComm()))
            await greet(host[0], document, name, sent)
        assert not host[0].still
        assert len({json.loads(text)["root"] for _, serial, text in sent if serial == 0}) == 2
        sessions = [weakref.ref(session) for session in app._sessions]

        with set_curdoc(documents[1]):  # another output passes it on
            host[0]._handle_msg(["a", "bye"])
        assert len(app._sessions) == 1
        host.clear()
        assert app._sessions == []
        while any(session() for session in sessions):
            await asyncio.sleep(0.1)
            gc.collect()

    run_async(visit())


def test_the_page_works_without_the_private_hooks(sent, run_async, monkeypatch):
    monkeypatch.delattr(internals.RenderHooks, "_get_model")
    monkeypatch.delattr(internals.RenderHooks, "_cleanup")

    async def visit():
        screen, document = pn.panel(Explorer(n=-12, tab="share")), Document()
        screen.get_root(document, NotebookComm())
        await greet(screen, document, "a", sent)
        while "n = -12, t = 30" not in str(sent):
            await asyncio.sleep(0.01)
        with set_curdoc(document):
            screen._handle_msg(["a", "bye"])

    run_async(visit())
    assert [serial for _, serial, _ in sent] == ["notebook", *range(len(sent) - 1)]


def test_a_document_whose_html_another_process_wrote_has_local_style_sheets():
    document = Document()
    internals.use_own_styles(document)
    urls = [getattr(sheet, "url", "") for sheet in pn.Spacer().get_root(document).stylesheets]
    assert {url.split("/")[0] for url in urls if url} == {"static"}


def test_no_other_module_uses_a_private_part_of_panel_or_bokeh():
    private = r"panel\.(?:io|models)\b|bokeh\.(?:server|protocol)|session_context\.|\._get_model"
    sources = set(Path(explorer.__file__).parent.rglob("*.py")) - {Path(internals.__file__)}
    found = {path.name: re.findall(private, path.read_text(encoding="utf-8")) for path in sources}
    assert [name for name, uses in found.items() if uses] == []
