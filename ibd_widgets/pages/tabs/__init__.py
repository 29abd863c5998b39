"""One module for each tab. It declares its controls on a form, and returns its page."""

from .arrangements import ARRANGEMENTS
from .classification import CLASSIFICATION
from .data import DATA
from .design import DESIGN
from .diagnostics import DIAGNOSTICS
from .efficiency import EFFICIENCY
from .means import MEANS
from .power import POWER
from .recovery import RECOVERY
from .sums import SUMS

TABS = (
    DESIGN,
    EFFICIENCY,
    SUMS,
    CLASSIFICATION,
    ARRANGEMENTS,
    MEANS,
    RECOVERY,
    DIAGNOSTICS,
    POWER,
    DATA,
)


TAB_NAMED = {tab.title: tab for tab in TABS}
