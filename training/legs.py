"""Trains the tracker's leg classifier: `python -m training.legs` rewrites people_tracker/leg_weights.txt.

The recordings of people, and of rooms without them, are by A. Leigh, J. Pineau, N. Olmedo and H. Zhang (ICRA 2015).
More furniture comes from the Radish logs of the Intel Research Lab (Dirk Hähnel) and the University of Washington.
"""

import numpy as np
from scipy.special import expit

from cornerwise_core.geometry import Floats
from people_tracker.leg_classifier import WEIGHTS_FILE, LegClassifier
from people_tracker.shape_features import FEATURES
from training.leg_examples import Examples, collect

_HIDDEN_UNITS = 32
_STEPS = 6000
_BATCH_SIZE = 256  # examples
_LEARNING_RATE = 0.01  # at first; it falls to 0
_WEIGHT_DECAY = 3e-4
_MOMENTUM_DECAYS = (0.9, 0.999)  # Adam's two
_HEADER = f"""Written by `python -m training.legs`, which credits the data. One hidden unit a line, with these columns:
{" ".join(FEATURES)} bias output"""


def train(sources: list[Examples], rng: np.random.Generator) -> LegClassifier:
    """Minimise the cross-entropy with Adam. Each source is drawn from in proportion to its weight."""
    features = np.vstack([source.features for source in sources])
    counts = [len(source.features) for source in sources]
    labels = np.repeat([source.are_legs for source in sources], counts)
    chances = np.repeat([source.weight / len(source.features) for source in sources], counts)
    mean = features.mean(axis=0)
    spread = features.std(axis=0)
    standard = (features - mean) / spread
    units = rng.normal(0, 1 / np.sqrt(len(FEATURES)), (_HIDDEN_UNITS, len(FEATURES) + 2))
    first_moment = second_moment = np.zeros_like(units)
    first_decay, second_decay = _MOMENTUM_DECAYS
    for step, batch in enumerate(rng.choice(len(labels), (_STEPS, _BATCH_SIZE), p=chances / chances.sum()), 1):
        slope = gradient(units, standard[batch], labels[batch]) + _WEIGHT_DECAY * units
        first_moment = first_decay * first_moment + (1 - first_decay) * slope
        second_moment = second_decay * second_moment + (1 - second_decay) * slope**2
        scale = np.sqrt(second_moment / (1 - second_decay**step)) + 1e-8
        units -= _LEARNING_RATE * (1 - step / _STEPS) * first_moment / (1 - first_decay**step) / scale
    units[:, :-2] /= spread  # so that the network takes the features as they are
    units[:, -2] -= units[:, :-2] @ mean
    return LegClassifier(units)


def gradient(units: Floats, features: Floats, labels: Floats) -> Floats:
    """Of the mean cross-entropy, with respect to `units`."""
    inputs = np.column_stack([features, np.ones(len(features))])
    hidden = np.maximum(inputs @ units[:, :-1].T, 0)
    errors = (expit(hidden @ units[:, -1]) - labels) / len(labels)
    return np.column_stack([((hidden > 0) * errors[:, None] * units[:, -1]).T @ inputs, errors @ hidden])


def main() -> None:
    rng = np.random.default_rng(0)
    sources = collect(rng)
    classifier = train(sources, rng)
    np.savetxt(WEIGHTS_FILE, classifier.units.round(4), "%.4g", header=_HEADER)
    for source in sources:
        share = np.mean(classifier.log_odds(source.features) > 0)
        print(f"{source.name}: {len(source.features):,} clusters, of which {100 * share:.1f} % look like legs")


if __name__ == "__main__":
    main()
