from collections import Counter

import pytest


def pytest_addoption(parser):
    parser.addoption(
        "--exhaustive",
        action="store_true",
        help="check every case, reference row and part of the tour, and many more data sets",
    )
    parser.addoption(
        "--every-case",
        action="store_true",
        help="run every case of the tests marked `sampled`, each at its usual size, as CI does",
    )


def pytest_collection_modifyitems(config, items):
    """Of a `sampled` test, every other case runs unless all are asked for."""
    if config.getoption("every_case") or config.getoption("exhaustive"):
        return
    cases, left_out = Counter(), set()
    for item in items:
        if item.get_closest_marker("sampled"):
            cases[item.function] += 1
            if cases[item.function] % 2 == 0:
                left_out.add(item)
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


@pytest.fixture(scope="session")
def exhaustive(pytestconfig):
    return pytestconfig.getoption("exhaustive")
