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
from dwv_planner.params import CriticParams, LocalPlannerParams
from dwv_planner.scene import PlanningContext

_CAUSES = {"people": "people", "obstacles": "obstacles", "blind_spots": "blind spots", "danger": "blind spots"}


@dataclass(frozen=True, eq=False)
class LocalPlan:
    candidates: Candidates
    costs: dict[str, Floats]  # weighted, by critic
    allowed: Bools
    best: int | None

    @property
    def command(self) -> Twist:
        return Twist() if self.best is None else Twist(*self.candidates.states[self.best, 1, 3:].tolist())

    @property
    def chosen(self) -> Floats:
        """The best candidate's states; none if nothing was safe."""
        return np.empty((0, 5)) if self.best is None else self.candidates.states[self.best]

    def sample(self, most: int = 24) -> Floats:
        """A few of the safe candidates, thinned for display: [candidate, step, xy]."""
        safe = np.flatnonzero(self.allowed)
        return self.candidates.points[safe[:: len(safe) // most + 1], ::5]

    @property
    def held_back_by(self) -> str:
        """What the robot is giving way to: that without which it would choose to get clearly farther. May be empty."""
        if self.best is None:
            return "no safe move"
        to_go, _, _ = self.candidates.path_errors
        soon = to_go[:, to_go.shape[1] // 2]
        total = np.where(self.allowed, np.sum(list(self.costs.values()), axis=0), np.inf)
        gains = {
            cause: soon[self.best] - soon[np.argmin(total - self.costs[name])]
            for name, cause in _CAUSES.items()
            if name in self.costs
        }
        return max(gains, key=gains.__getitem__) if gains and max(gains.values()) > 0.15 else ""


class LocalPlanner:
    def __init__(self, settings: Settings) -> None:
        self._generators = [GENERATORS[name](settings) for name in settings[LocalPlannerParams].generators]
        # Once it has freed a block this large, glibc stops returning each cycle's arrays to the system and faulting
        # them in again, which would double a cycle's time.
        np.empty(24 << 20, np.uint8)
        params = settings[CriticParams]
        self._critics = {name: (weight, cost) for name, cost in CRITICS.items() if (weight := getattr(params, name))}
        self._critics |= {name: (1.0, load_critic(name)) for name in params.plugins}

    def __call__(self, scene: PlanningContext) -> LocalPlan:
        batches = [generator.generate(scene) for generator in self._generators]
        states = batches[0] if len(batches) == 1 else np.concatenate([batch.T for batch in batches], axis=2).T
        candidates = Candidates(scene, states)
        costs = {name: weight * cost(candidates) for name, (weight, cost) in self._critics.items()}
        total = sum(costs.values(), np.zeros(len(candidates)))
        allowed = _is_safe(candidates) & np.isfinite(total)
        best = _cheapest(total, allowed)
        if best is not None and not can_stop(scene, states[best : best + 1]).all():  # seldom, so only then check all
            allowed &= can_stop(scene, states)
            best = _cheapest(total, allowed)
        own = -1 if best is None else best
        for generator, batch in zip(self._generators, batches, strict=True):
            generator.note_choice(own if 0 <= own < len(batch) else None)
            own -= len(batch)
        return LocalPlan(candidates, costs, allowed, best)


def _cheapest(costs: Floats, allowed: Bools) -> int | None:
    return int(np.argmin(np.where(allowed, costs, np.inf))) if allowed.any() else None


def _is_safe(candidates: Candidates) -> Bools:
    scene = candidates.scene
    gaps = candidates.obstacle_gaps
    safe = gaps[:, -1] >= least_allowed(gaps[0, 0], scene.robot.margin)
    unavoidable = scene.robot.stopping_distance(min(scene.velocity.speed, 0.0))
    safe &= candidates.reversed_by <= max(scene.room_behind, unavoidable)
    if scene.params.drop_predicted_contacts:
        gaps = candidates.people_gaps
        safe &= gaps[:, 1:].min(axis=1) >= least_allowed(float(gaps[0, 0]), scene.robot.margin)
    return safe
