import pytest

import ibd_widgets as ibd


@pytest.fixture
def explore():
    """Opens Explorers, which are closed when the test ends."""
    opened = []

    def open_explorer(*data, **roles):
        opened.append(ibd.Explorer(*data, **roles))
        return opened[-1]

    yield open_explorer
    for explorer in opened:
        explorer.close()
