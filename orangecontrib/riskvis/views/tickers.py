"""How a numeric column's axis is labelled."""

from Orange.data import Variable

from ..core.ticks import Ticker, number_ticks
from ..core.times import in_zone
from .axes import time_ticks


def ticker_of(variable: Variable) -> Ticker:
    return in_zone(time_ticks, variable) if variable.is_time else number_ticks
