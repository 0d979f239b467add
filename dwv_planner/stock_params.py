"""Parameters of Nav2's own controller server that this one also accepts."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param


@dataclass(frozen=True)
class StockParams(Group):
    """For a `controller_server` section that was written for Nav2's."""

    speed_limit_topic: str = param("", "One more topic of speed limits, beside `speed_limit_topics`.")
