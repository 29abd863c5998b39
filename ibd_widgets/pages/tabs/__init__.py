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
from .working import WORKING

# The style sheet heads each group, by the place of its first tab.
_RESULTS = (DATA, MEANS, SUMS, CLASSIFICATION, RECOVERY, DIAGNOSTICS, WORKING)
_OF_THE_DESIGN = (DESIGN, EFFICIENCY, ARRANGEMENTS, POWER)
TABS = (*_RESULTS, *_OF_THE_DESIGN)
TAB_NAMED = {tab.title: tab for tab in TABS}
