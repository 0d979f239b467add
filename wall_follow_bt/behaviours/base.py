"""The base class of every behaviour, and `until`, which ends a behaviour that would run for ever."""

from py_trees.behaviour import Behaviour
from py_trees.common import ParallelPolicy, Status
from py_trees.composites import Parallel

from cornerwise_core.errors import Code
from wall_follow_bt.pilot import Pilot


class DrivingBehaviour(Behaviour):
    """A behaviour that reads the pilot. When it fails, `feedback_message` and `code` say why.

    While it runs, `caution` may name a risk that the user should know of.
    """

    def __init__(self, name: str, pilot: Pilot) -> None:
        super().__init__(name)
        self.pilot = pilot
        self.code = Code.NONE
        self.caution = ""

    def fail(self, cause: str, code: Code = Code.BEHAVIOUR_UNKNOWN) -> Status:
        """Store the cause and the error code, and return FAILURE."""
        self.feedback_message = cause
        self.code = code
        return Status.FAILURE

    def keep_going(self) -> Status:
        """Return RUNNING, or fail with COLLISION_AHEAD if blocked for longer than `wall_follow.patience`."""
        if self.pilot.held_for > self.pilot.params.patience:
            return self.fail(
                f"something has been in the way for {self.pilot.params.patience:g} s", Code.COLLISION_AHEAD
            )
        return Status.RUNNING


def until(job: Behaviour, condition: Behaviour) -> Behaviour:
    """A behaviour that runs `job` until `condition` succeeds, and fails if either of them fails.

    The next behaviour takes over in the same tick, so the robot does not stop between them.
    """
    name = f"{job.name} until {condition.name}"
    return Parallel(name, ParallelPolicy.SuccessOnSelected([condition], synchronise=False), [job, condition])
