import numpy as np
import pytest

from toda import DataError, InitialData


@pytest.fixture
def survives_damage(exhaustive):
    """Check that files with a few bytes changed give a value, or a refusal of one line."""

    def check(contents, tries):
        rng = np.random.default_rng(1)
        for content in contents:
            content = content.encode() if isinstance(content, str) else content
            for _ in range(2000 if exhaustive else tries):
                damaged = bytearray(content[-20_000:])
                for at in rng.integers(len(damaged), size=rng.integers(1, 4)):
                    damaged[at] = rng.choice([rng.integers(256), *b'\0\1\n ,"[]{}0'])
                try:
                    assert (InitialData.read(bytes(damaged)).data.a > 0).all()
                except DataError as error:
                    assert len(str(error).splitlines()) == 1

    return check
