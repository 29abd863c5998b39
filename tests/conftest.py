import pytest
from hypothesis import settings

pytest.register_assert_rewrite("course")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_hidden_faults(caplog):
    """Widgets log unexpected exceptions instead of raising them."""
    yield
    faults = [record.exc_info[1] for record in caplog.get_records("call") if record.exc_info]
    if faults:
        raise faults[0]
