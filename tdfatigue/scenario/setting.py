"""What is known of a scenario once its details are resolved. The rest is resolved against this."""

from tdfatigue.scenario import keys
from tdfatigue.scenario.detail_arrays import rows_by_key
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.model import Detail, Needs, used_channels


class Setting:
    """`summed_channels` are those of `used_channels` that some detail adds to another.

    `alike` groups the details that use the same channels in the same way, and so share one check.
    """

    def __init__(
        self, scenario: keys.Scenario, needs: Needs, inputs: Inputs, details: tuple[Detail, ...]
    ) -> None:
        self.scenario, self.needs, self.inputs, self.details = scenario, needs, inputs, details
        uses = (
            (tuple(one.channels), tuple(one.section_modulus_m3), one.stiffener_channels)
            for one in details
        )
        self.alike = [[details[row] for row in rows] for _, rows in rows_by_key(uses)]
        self.used_channels = used_channels(group[0] for group in self.alike)
        sums = (group[0] for group in self.alike if any(one.recipe.channels[1:] for one in group))
        self.summed_channels = used_channels(sums)
