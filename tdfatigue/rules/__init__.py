"""The rules of each class society, in a file each. No other code compares a society's name."""

from tdfatigue.rules.abs import Abs
from tdfatigue.rules.bki import Bki
from tdfatigue.rules.irs import Irs
from tdfatigue.rules.kr import Kr
from tdfatigue.rules.society import Society

SOCIETIES: dict[str, Society] = {"abs": Abs(), "irs": Irs(), "kr": Kr(), "bki": Bki()}

__all__ = ["SOCIETIES", "Society"]
