"""Names from a stock controller's parameter file that ours obeys too."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param


@dataclass(frozen=True)
class StockParams(Group):
    """For a `controller_server` section that was written for Nav2's."""

    speed_limit_topic: str = param("", "One more topic of speed limits, beside `speed_limit_topics`.")
