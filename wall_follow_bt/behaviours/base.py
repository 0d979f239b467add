"""The base of every behaviour, and the way to end one that would run for ever."""

from py_trees.behaviour import Behaviour
from py_trees.common import ParallelPolicy, Status
from py_trees.composites import Parallel

from cornerwise_core.errors import Code
from wall_follow_bt.pilot import Pilot


class DrivingBehaviour(Behaviour):
    """A behaviour that reads the pilot. When it fails, `feedback_message` and `code` say why."""

    def __init__(self, name: str, pilot: Pilot) -> None:
        super().__init__(name)
        self.pilot = pilot
        self.code = Code.NONE

    def fail(self, cause: str, code: Code = Code.BEHAVIOUR_UNKNOWN) -> Status:
        self.feedback_message = cause
        self.code = code
        return Status.FAILURE

    def keep_going(self) -> Status:
        """Running, unless the way has been blocked for too long."""
        if self.pilot.held_for > self.pilot.params.patience:
            return self.fail(
                f"something has been in the way for {self.pilot.params.patience:g} s", Code.COLLISION_AHEAD
            )
        return Status.RUNNING


def until(job: Behaviour, condition: Behaviour) -> Behaviour:
    """Run the job until the condition succeeds. The next behaviour takes over in the same tick, without a stop."""
    name = f"{job.name} until {condition.name}"
    return Parallel(name, ParallelPolicy.SuccessOnSelected([condition], synchronise=False), [job, condition])
