"""How a base's speed changes under separate limits for speeding up and for braking."""

from cornerwise_core.geometry import approach
from cornerwise_core.kernels import inlined


@inlined
def speed_after(speed: float, wanted: float, accel: float, decel: float, dt: float) -> float:
    """The speed after `dt` seconds of moving towards `wanted`. To change direction, the base first brakes to rest."""
    if speed * (wanted - speed) >= 0:
        return approach(speed, wanted, accel * dt)
    braking_time = min(abs(speed) / decel, dt)
    return approach(speed, wanted, decel * dt + (accel - decel) * (dt - braking_time))
