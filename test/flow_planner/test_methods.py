"""The flow solvers, the gradient method and the published smoothers, against their mathematics."""

import itertools
import math

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra
from scipy.stats import multivariate_normal

from benchmarks.planning.ride_score import ride_score
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.tracks import Tracks
from flow_planner.cost.cost_grid import CostGrid, route_cost
from flow_planner.cost.people_risk import add_kawano_risk
from flow_planner.flow import darcy, navier_stokes
from flow_planner.flow.band import band_around
from flow_planner.flow.stream import SOLVERS
from flow_planner.flow.streamlines import streamlines
from flow_planner.params import FlowParams, GradientParams
from flow_planner.search.gradient import descend, navigation_function
from flow_planner.search.grid_search import cheapest_route
from support.routes import blocks, planner_on

WIDTH = 15
LENGTH = 130


def cost_grid_of(is_open, risk=None):
    risk = np.zeros(is_open.shape, np.float32) if risk is None else risk.astype(np.float32)
    return CostGrid(is_open.astype(np.float32), risk, np.zeros(is_open.shape, np.int8), 1.0, 0.5, 1.0, 0.0, 1.0, 0.0)


def filling(is_open, source, sink):
    """A band of every open cell, all equally permeable."""
    band = band_around(cost_grid_of(is_open), np.array([source, sink]) + 0.5, 200.0, 1)
    return band._replace(permeability=np.ones(len(band.cells)))


def on_grid(band, values):
    grid = np.full(band.cells.max(axis=0) + 1, np.nan)
    grid[tuple(band.cells.T)] = values
    return grid


@pytest.fixture(scope="module")
def channel():
    return filling(np.ones((WIDTH, LENGTH), bool), (3, WIDTH // 2), (LENGTH - 4, WIDTH // 2))


@pytest.mark.parametrize("reynolds", [1.0, 20.0])
def test_simple_gives_poiseuille_flow_in_a_channel(channel, reynolds):
    flow = navier_stokes.solve(channel, 0.0, FlowParams(reynolds_number=reynolds, tolerance=1e-7, max_iterations=9000))
    across = (np.arange(WIDTH) + 0.5) / WIDTH
    pressure = on_grid(channel, flow.pressure)[WIDTH // 2]
    parabola = 6 * across * (1 - across) / WIDTH
    assert on_grid(channel, flow.outflow[:, 1])[:, 100] == pytest.approx(parabola, abs=0.01 * parabola.max())
    assert (pressure[95] - pressure[105]) / 10 == pytest.approx(12 / reynolds / WIDTH**3, rel=0.02)


def test_simple_has_momentum_so_a_faster_jet_carries_farther(channel):
    flows = [navier_stokes.solve(channel, 0.0, FlowParams(reynolds_number=number)) for number in (1.0, 30.0)]
    slow, fast = (on_grid(channel, flow.outflow[:, 1])[WIDTH // 2, 12] for flow in flows)
    assert fast > 2 * slow


def test_darcy_flow_divides_between_layers_as_their_permeabilities(channel):
    band = channel._replace(permeability=np.where(channel.cells[:, 0] < 5, 3.0, 1.0))
    profile = on_grid(band, darcy.solve(band, 0.0, FlowParams()).outflow[:, 1])[:, 65]
    assert profile == pytest.approx(np.array([3] * 5 + [1] * 10) / 25, abs=1e-3)


@pytest.mark.parametrize("solver", SOLVERS)
def test_mass_is_conserved_and_every_streamline_reaches_the_sink(rng, solver):
    for _ in range(5):
        is_open = rng.random((14, 24)) > 0.15
        is_open[1:4, 1:4] = is_open[10:13, 20:23] = True
        band = filling(is_open, (2, 2), (21, 11))
        outflow = SOLVERS[solver](band, rng.uniform(-3, 3), FlowParams()).outflow
        expected = np.zeros(len(outflow))
        expected[[0, band.sink]] = 1, -1
        assert outflow.sum(axis=1) == pytest.approx(expected, abs=1e-9)
        assert not outflow[band.neighbours < 0].any()
        cells, sides = np.nonzero(band.neighbours >= 0)
        assert outflow[cells, sides] == pytest.approx(-outflow[band.neighbours[cells, sides], sides ^ 1])
        lines = streamlines(band, outflow)
        assert len(lines) == 16
        assert all(np.abs(line[-1] - [21.5, 11.5]).max() <= 0.5 for line in lines)


@pytest.mark.parametrize("heading", [0.0, 0.5, math.pi / 2, 2.5, -2.0])
def test_simples_source_blows_along_the_heading(channel, heading):
    left, right, below, above = navier_stokes.solve(channel, heading, FlowParams()).outflow[0]
    assert math.atan2(above - below, right - left) == pytest.approx(heading, abs=0.03)


def test_a_source_that_faces_a_dead_end_still_flows():
    band = filling(np.ones((1, 12), bool), (2, 0), (10, 0))
    assert navier_stokes.solve(band, math.pi, FlowParams()).outflow[0, 1] == pytest.approx(1)


def test_failure_to_converge_is_reported():
    with pytest.raises(NavigationError, match="did not converge: after 3 iterations") as caught:
        planner_on(blocks(), "paper", flow__max_iterations=3).plan(Pose(1, 2), [Pose(7, 2)])
    assert caught.value.code == Code.PLANNER_TIMEOUT


def test_the_published_smoothers_rank_as_in_the_paper():
    def score(smoother):
        planner = planner_on(blocks((1.8, 1.2, 2.3, 1.7), size=(4.4, 3.4)), "paper", planner__smoother=smoother)
        path = planner.plan(Pose(0.7, 0.9), [Pose(3.7, 2.3)]).path
        times = np.linspace(0, 1, 5000)
        return ride_score(np.diff(path.at(path.length * np.sin(times * math.pi / 2) ** 2), axis=0) / 1e-3, 1e-3)

    scores = [score(name) for name in ("least_squares", "cell_edges", "ferguson_coons", "cell_centres", "fine_cells")]
    assert scores == sorted(scores)


def test_the_search_finds_the_length_that_dijkstra_does(rng):
    is_open = rng.random((30, 30)) > 0.2
    is_open[:2, :2] = is_open[-2:, -2:] = True
    graph = np.zeros((900, 900))
    for (r1, c1), (dr, dc) in itertools.product(np.ndindex(30, 30), [(0, 1), (1, 0), (1, 1), (1, -1)]):
        r2 = r1 + dr
        c2 = c1 + dc
        if r2 < 30 and 0 <= c2 < 30 and is_open[[r1, r1, r2, r2], [c1, c2, c1, c2]].all():
            graph[30 * r1 + c1, 30 * r2 + c2] = math.hypot(dr, dc)
    route = cheapest_route(cost_grid_of(is_open), np.array([0.5, 0.5]), np.array([29.5, 29.5]))
    assert route_cost(cost_grid_of(is_open), route) == pytest.approx(dijkstra(graph, False, 0)[-1], abs=0.04)


def test_the_navigation_function_is_the_distance_on_open_ground_and_its_gradient_leads_straight():
    start = np.array([90.5, 40.5])
    goal = np.array([5.5, 5.5])
    values = navigation_function(cost_grid_of(np.ones((50, 100), bool)), start, goal)
    assert values[40, 90] == pytest.approx(math.dist(start, goal), rel=0.015)
    assert np.linalg.norm(np.diff(descend(values, start), axis=0), axis=1).sum() < 1.005 * math.dist(start, goal)


def test_the_gradient_refracts_at_costlier_ground_by_snells_law():
    risk = np.zeros((200, 200))
    risk[100:] = 1  # twice the cost
    start = np.array([190.5, 190.5])
    route = descend(navigation_function(cost_grid_of(risk >= 0, risk), start, np.array([10.5, 10.5])), start)
    crossing = route[np.argmin(np.abs(route[:, 1] - 100))]
    cheap, costly = (abs(end[0] - crossing[0]) / math.dist(end, crossing) for end in (route[-1], start))
    assert cheap / costly == pytest.approx(2, rel=0.04)


@pytest.mark.parametrize("velocity", [(1.0, 0.0), (0.0, -1.4), (0.6, 0.8), (0.0, 0.0)])
@pytest.mark.parametrize("map_yaw", [0.0, 0.7])
def test_kawanos_risk_is_a_normal_density_along_the_heading_however_the_map_is_turned(velocity, map_yaw):
    grid = Grid(Pose(yaw=map_yaw).compose(Pose(-8, -8)), 0.1, (160, 160))
    params = GradientParams()
    risk = np.zeros(grid.shape, np.float32)
    people = Tracks(0, np.ones(1), np.array([[0.5, 0.2, *velocity]]))
    add_kawano_risk(risk, grid, people, params)
    covariance = params.least_spread**2 * np.eye(2) + params.spread_growth * np.outer(velocity, velocity)
    centres = grid.to_world(np.indices(grid.shape)[::-1].transpose(1, 2, 0) + 0.5)
    density = multivariate_normal(np.add([0.5, 0.2], velocity), covariance).pdf(centres)
    assert risk == pytest.approx(params.gain * density, abs=0.01)
