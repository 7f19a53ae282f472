"""Pages in page processes, spoken to as the server speaks to them."""

import json
import queue
import re
from types import SimpleNamespace

import psutil
import pytest

import toda
from explorer.serving import house as housing
from explorer.serving.resident import Resident


class Visitor:
    def __init__(self, house, **query):
        self.texts, self.pieces, self.heard = queue.Queue(), {}, ""
        self.guest = house.admit({name: str(x) for name, x in query.items()}, self.texts.put)
        self.guest.hear("hello")

    def sees(self, pattern):
        while not (found := re.search(pattern, self.heard)):
            self.heard += (text := self.texts.get(timeout=120))
            if text != housing.LOST:
                self.pieces = json.loads(text)["changes"] | self.pieces
        return found

    def set(self, label, value, beside="n slider"):
        self.sees(beside)
        (number,) = (k for k, one in self.pieces.items() if beside in one.get("skeleton", ""))
        self.guest.hear(json.dumps([int(number), {"action": label, "value": value, "serial": 1}]))

    def a_at(self, n, t):
        return float(self.sees(rf"n = {n}, t = {t}</span></dt><dd [^>]*>([.\d]+)")[1])


@pytest.fixture(scope="module")
def house():
    house = housing.House(2)
    yield house
    house.close()


def test_a_class_is_spread_over_processes_that_share_their_tables_and_long_jobs(house):
    visitors = [Visitor(house, n=0, t=t, tab="share") for t in (2, 3, 4, 5)]
    assert len(house._rooms) == 1
    visitors += [Visitor(house, n=0, t=t, tab="share") for t in (6, 7, 8, 9, 10, 11)]
    assert [len(room.pages) for room in house._rooms] == [5, 5]
    for visitor in visitors:
        visitor.set("n slider", 1)
    for t, visitor in enumerate(visitors, 2):
        a = toda.solve(toda.preset("two-solitons"), 1, t).a
        assert visitor.a_at(1, t) == pytest.approx(a, abs=1e-10)
        visitor.sees("Every site in view")  # from the workers

    owner, *_, other = visitors
    owner.set("Profile as CSV", "", "Save scene")
    owner.sees(r'"filename":"toda-profile[^"]*csv"')
    assert owner.guest._room is not other.guest._room
    owner.set("Upload", {"name": "mine.csv", "offset": 0, "last": True, "content": "bixiCjAsMC4z"})
    table = owner.sees(r"table=(\w+)")[1]
    other.guest.close()
    friend = Visitor(house, table=table, n=1, t=2, tab="share")
    assert friend.guest._room is other.guest._room
    a = toda.solve(toda.preset("impurity"), 1, 2).a
    assert friend.a_at(1, 2) == pytest.approx(a, abs=1e-10)
    for visitor in (*visitors, friend):
        visitor.guest.close()
    assert [room.pages for room in house._rooms] == [{}, {}]


def test_a_visitor_is_answered_between_the_pages_of_a_class(hand_loop):
    told = []
    resident = Resident(SimpleNamespace(send=told.append), ["views", "files"], hand_loop)
    for key in range(4):
        resident.open(key, {"tab": "share"}, None)
        resident.hear(key, "hello")
    resident.close(2)
    hand_loop.run_until(lambda: any(call[:2] == ("say", 0) for call in told))
    assert 3 not in resident._pages
    hand_loop.run_until(lambda: {call[1] for call in told if call[0] == "say"} == {0, 1, 3})
    resident._runner.close()


def test_the_visitors_of_a_dead_process_are_told_and_the_next_is_served(house):
    visitor = Visitor(house, n=1, t=2, tab="share")
    a = visitor.a_at(1, 2)
    (pool,) = visitor.guest._room._process._pools.values()
    psutil.Process(*pool._processes).kill()
    visitor.sees(f"{housing.LOST}$")
    assert Visitor(house, n=1, t=2, tab="share").a_at(1, 2) == a
