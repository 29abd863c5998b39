"""The Explorer, and each of its tabs as a widget of its own."""

from . import compatibility as _compatibility  # noqa: F401
from .explorer import Explorer
from .picker import DesignPicker
from .tab_views import (
    ArrangementsView,
    ClassificationView,
    DataView,
    DesignLab,
    DesignView,
    DiagnosticsView,
    EfficiencyView,
    MeansView,
    PowerView,
    RecoveryView,
    SumsOfSquaresView,
    WorkingView,
)

__all__ = [
    "ArrangementsView",
    "ClassificationView",
    "DataView",
    "DesignLab",
    "DesignPicker",
    "DesignView",
    "DiagnosticsView",
    "EfficiencyView",
    "Explorer",
    "MeansView",
    "PowerView",
    "RecoveryView",
    "SumsOfSquaresView",
    "WorkingView",
]
