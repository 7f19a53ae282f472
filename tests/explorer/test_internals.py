"""The private parts of Panel and Bokeh that serving/internals.py uses are still as it expects."""

import asyncio
import gc
import json
import re
import socket
import weakref
from pathlib import Path

import panel as pn
import pytest
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.document.events import MessageSentEvent
from panel.io.server import get_server
from panel.models.esm import ESMEvent
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from explorer import Explorer
from explorer.page.frame import Page
from explorer.serving import internals
from explorer.serving.screen import Screen

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")


def test_the_loop_the_session_and_the_line_of_a_served_document(run_async):
    documents, screen = [], Screen()

    def app():
        documents.append((pn.state.curdoc, internals.server_loop(pn.state.curdoc)))
        return screen

    async def serve():
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        server = get_server({"/": app}, port=port, address="127.0.0.1", verbose=False)
        server.start()
        try:
            page = await AsyncHTTPClient().fetch(f"http://127.0.0.1:{port}/", request_timeout=60)
            ((document, loop),) = documents
            assert internals.is_served(document) and not internals.is_served(Document())
            assert loop is asyncio.get_running_loop()
            session = internals.server_session(document)
            assert session.connection_count == 0

            (token,) = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())
            tab = await websocket_connect(
                f"ws://127.0.0.1:{port}/ws", subprotocols=["bokeh", token]
            )
            for _ in range(3):  # the frames of the server's greeting
                await tab.read_message()
            line = internals.Line(document, screen)
            line.send("text")
            header, _, content = [json.loads(await tab.read_message()) for _ in range(3)]
            event = ESMEvent(document.roots[0], "text")
            bokehs = Serializer(references=set(document.models)).encode(
                MessageSentEvent(document, "bokeh_event", event)
            )
            assert header["msgtype"] == "PATCH-DOC"
            assert content == json.loads(json.dumps({"events": [bokehs]}))
            (connection,) = line.connections
            wire = connection._socket.ws_connection.stream.socket
            assert wire.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)

            heard = asyncio.Queue()
            line.listen(heard.put_nowait)
            screen.hear = lambda text: loop.call_soon_threadsafe(heard.put_nowait, f"screen {text}")
            for text, expected in (("[1]", "[1]"), ("hello", "screen hello")):
                values = [["model", document.roots[0].ref], ["data", text]]
                sent = {"type": "event", "name": "data_event"}
                sent["values"] = {"type": "map", "entries": values}
                events = [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": sent}]
                for frame in (header, {}, {"events": events}):
                    await tab.write_message(json.dumps(frame))
                assert await heard.get() == expected
            tab.close()

            session.request_expiration()
            assert session.expiration_requested
        finally:
            server.stop()

    run_async(serve())


def test_panel_keeps_its_script_where_it_is_served_from():
    assert (internals.PANEL_SCRIPTS / "panel.min.js").is_file()


def test_a_document_whose_html_another_process_wrote_has_local_style_sheets():
    document = Document()
    internals.use_own_styles(document)
    urls = [getattr(sheet, "url", "") for sheet in pn.Spacer().get_root(document).stylesheets]
    assert {url.split("/")[0] for url in urls if url} == {"static"}


def test_each_document_gets_its_own_page_and_frees_it(in_notebook):
    def pages():
        gc.collect()
        return [weakref.ref(thing) for thing in gc.get_objects() if type(thing) is Page]

    before, host = len(pages()), pn.Column(Explorer(tab="share"))
    roots = [in_notebook(host) for _ in range(2)]
    assert roots[0].children[0] is not roots[1].children[0]
    assert len(pages()) == before + 2
    host.clear()
    in_notebook.loop.run_until(lambda: in_notebook.loop.call(int) or len(pages()) == before)


def test_no_other_module_uses_a_private_part():
    private = r"from panel\.io\.(?!server)|session_context\.|\._(?:get_model|cleanup|debounce)"
    sources = set(Path(internals.__file__).parents[1].rglob("*.py")) - {Path(internals.__file__)}
    found = {path.name: re.findall(private, path.read_text(encoding="utf-8")) for path in sources}
    assert [name for name, uses in found.items() if uses] == []
