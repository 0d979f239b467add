"""One cycle of the local planner: generate, drop what is unsafe, score, choose."""

from dataclasses import dataclass

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.costmap.sweep import least_allowed
from cornerwise_core.geometry import Bools, Floats, Twist
from dwv_planner.braking import can_stop
from dwv_planner.candidates import Candidates
from dwv_planner.critics import CRITICS
from dwv_planner.critics.loader import load_critic
from dwv_planner.generators import GENERATORS
from dwv_planner.manners.params import MannersParams
from dwv_planner.params import CriticParams, LocalPlannerParams
from dwv_planner.people_guard import stops_short
from dwv_planner.planning_context import PlanningContext
from dwv_planner.state_columns import NUM_COLUMNS, VELOCITY

_CAUSE_BY_CRITIC = {"people": "people", "obstacles": "obstacles", "blind_spots": "blind spots", "danger": "blind spots"}
_MIN_HELD_BACK_DISTANCE = 0.15  # m of progress that a critic must cost to be named as the cause
_DISPLAY_STRIDE = 5  # steps between the points drawn of a candidate
_HEAP_BLOCK_SIZE = 24 << 20  # bytes


@dataclass(frozen=True, eq=False)
class LocalPlan:
    """The result of one cycle. `best` is the index of the chosen candidate, or None if none is safe."""

    candidates: Candidates
    costs: dict[str, Floats]  # weighted, by critic
    allowed: Bools
    best: int | None

    @property
    def command(self) -> Twist:
        return Twist() if self.best is None else Twist(*self.candidates.states[self.best, 1, VELOCITY].tolist())

    @property
    def chosen(self) -> Floats:
        """The best candidate's states; none if nothing was safe."""
        return np.empty((0, NUM_COLUMNS)) if self.best is None else self.candidates.states[self.best]

    def sample(self, most: int = 24) -> Floats:
        """A few of the safe candidates, thinned for display: [candidate, step, xy]."""
        safe = np.flatnonzero(self.allowed)
        return self.candidates.points[safe[:: len(safe) // most + 1], ::_DISPLAY_STRIDE]

    @property
    def held_back_by(self) -> str:
        """What the robot is giving way to: the cause whose critic costs it the most progress. May be empty."""
        if self.best is None:
            return "no safe move"
        to_go, _, _ = self.candidates.path_errors
        to_go_halfway = to_go[:, to_go.shape[1] // 2]
        total = np.where(self.allowed, np.sum(list(self.costs.values()), axis=0), np.inf)
        gains = {
            cause: to_go_halfway[self.best] - to_go_halfway[np.argmin(total - self.costs[name])]
            for name, cause in _CAUSE_BY_CRITIC.items()
            if name in self.costs
        }
        return max(gains, key=gains.__getitem__) if gains and max(gains.values()) > _MIN_HELD_BACK_DISTANCE else ""


class LocalPlanner:
    def __init__(self, settings: Settings) -> None:
        self._generators = [GENERATORS[name](settings) for name in settings[LocalPlannerParams].generators]
        self._stops_for_people = settings[MannersParams].stop_for_people
        keep_freed_memory()
        params = settings[CriticParams]
        self._critics = {name: (weight, cost) for name, cost in CRITICS.items() if (weight := getattr(params, name))}
        self._critics |= {name: (1.0, load_critic(name)) for name in params.plugins}

    def __call__(self, context: PlanningContext) -> LocalPlan:
        batches = [generator.generate(context) for generator in self._generators]
        states = batches[0] if len(batches) == 1 else np.concatenate([batch.T for batch in batches], axis=2).T
        plan = self.choose(context, states, {})
        best = plan.best
        index_in_batch = -1 if best is None else best
        for generator, batch in zip(self._generators, batches, strict=True):
            generator.note_choice(index_in_batch if 0 <= index_in_batch < len(batch) else None)
            index_in_batch -= len(batch)
        return plan

    def choose(self, context: PlanningContext, states: Floats, given: dict[str, Floats]) -> LocalPlan:
        """The cheapest of these candidates that is safe. `given` are weighted costs that stand for their critics."""
        candidates = Candidates(context, states)
        critics = {name: critic for name, critic in self._critics.items() if name not in given}
        costs = given | {name: weight * cost(candidates) for name, (weight, cost) in critics.items()}
        total = sum(costs.values(), np.zeros(len(candidates)))
        allowed = _is_safe(candidates) & np.isfinite(total)
        best = _cheapest(total, allowed)
        # It is rare that the best cannot stop, so only then are all checked.
        if best is not None and not can_stop(context, states[best : best + 1]).all():
            allowed &= can_stop(context, states)
            best = _cheapest(total, allowed)
        if best is not None and self._stops_for_people and not stops_short(context, states[best : best + 1]).all():
            obedient = allowed & stops_short(context, states)
            if obedient.any():  # if none obeys, the controller brakes
                allowed = obedient
                best = _cheapest(total, allowed)
        return LocalPlan(candidates, costs, allowed, best)


def keep_freed_memory() -> None:
    """Allocate and free one large block, so that glibc keeps freed memory for reuse.

    Otherwise it returns each cycle's arrays to the system and faults them in again, which doubles a cycle's time.
    """
    np.empty(_HEAP_BLOCK_SIZE, np.uint8)


def _cheapest(costs: Floats, allowed: Bools) -> int | None:
    return int(np.argmin(np.where(allowed, costs, np.inf))) if allowed.any() else None


def _is_safe(candidates: Candidates) -> Bools:
    context = candidates.scene
    gaps = candidates.obstacle_gaps
    safe = gaps[:, -1] >= least_allowed(gaps[0, 0], context.robot.margin)
    unavoidable = context.robot.stopping_distance(min(context.velocity.speed, 0.0))
    safe &= candidates.reversed_by <= max(context.free_distance_behind, unavoidable)
    if context.params.drop_predicted_contacts:
        gaps = candidates.people_gaps
        safe &= gaps[:, 1:].min(axis=1) >= least_allowed(float(gaps[0, 0]), context.robot.margin)
    return safe
