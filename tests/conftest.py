def pytest_addoption(parser):
    parser.addoption(
        "--exhaustive",
        action="store_true",
        help="check every reference row, and many more data sets, not a sample",
    )
