import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from fapcore.base import vector
from fapcore.channels.conflict_population import CROSSOVERS, ConflictPopulation
from fapcore.channels.delta_fitness import DeltaFitness
from pyfap import ChannelProblem
from pyfap.methods import task_for
from tests.pyfap.channels.spectrum_cases import OBJECTIVES, SEEDS, all_plans, random_case, value_of


@given(SEEDS, OBJECTIVES, st.sampled_from(CROSSOVERS), st.booleans())
def test_conflict_ea_returns_only_valid_plans(seed, objective, crossover, safe):
    case = random_case(seed, objective)
    encoding = "co-cell-safe" if safe else "plain"
    method = pyfap.ConflictEA(crossover=crossover, encoding=encoding, generations=30, tries=1)
    result = pyfap.solve(ChannelProblem(**case), method, seed=seed)
    assert result.status != "infeasible" or not all_plans(case)
    if result.solution:
        assert result.objective == value_of(case, list(result.solution.values()))
        assert result.bound <= min(all_plans(case))[0]


@given(SEEDS)
def test_delta_fitness_equals_a_recount_after_any_moves(seed):
    rng = np.random.default_rng(seed)
    problem = pyfap.planted_network(12, 12, 3, 0.2, seed=seed)
    fitness, plan = DeltaFitness(task_for(problem).model.network), rng.integers(12, size=24)

    def recount():
        report = pyfap.check(
            problem, dict(zip(problem.cells, (plan.reshape(12, 2) + 1).tolist(), strict=True))
        )
        return report.objective

    total, (movers, targets) = recount(), rng.integers((24, 12), size=(20, 2)).T
    for mover, target, delta in zip(
        movers, targets, fitness.deltas(plan, movers, targets), strict=True
    ):
        plan[mover] = target
        total += delta
        assert total == recount()


@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_a_population_keeps_true_counts_and_safe_cells(crossover):
    model = task_for(pyfap.planted_network(11, 40, 12, 0.3, seed=1)).model
    fitness = DeltaFitness(model.network)
    population = ConflictPopulation(
        fitness, model.interference, 0, 8, 1, crossover=crossover, co_cell_safe=True
    )
    population.evolve(50)
    plans, counts = population.members
    assert [model.interference.measure(plan)[0] for plan in plans] == counts.tolist()
    assert (np.abs(plans[:, ::2] - plans[:, 1::2]) >= 3).all()


@pytest.mark.parametrize("options", [{}, {"crossover": "conflict"}, {"selection": "elitist"}])
def test_conflict_ea_lowers_the_channels_to_the_optimum(options):
    problem = pyfap.planted_colouring(8, 60, 0.1, seed=1).replace(spectrum=None, objective="span")
    result = pyfap.solve(
        problem, pyfap.ConflictEA(channels=11, generations=2000, **options), seed=1
    )
    assert (result.objective, result.history[0].value) == (7, 10)
    assert result.evaluations > result.details["evaluations_of_last_success"] > 50


@pytest.mark.parametrize("crossover", ["none", "uniform"])
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("iterations", [1, 64, 65, 300])
def test_an_iteration_is_one_generation_whatever_the_stride(iterations, threads, crossover):
    problem = pyfap.planted_network(16, 40, density=0.4, seed=1).replace(spectrum=range(9))
    method = pyfap.ConflictEA(crossover=crossover, mutation_rate=1, crossover_rate=1, population=10)
    result = pyfap.solve(problem, method, iterations=iterations, threads=threads, seed=1)
    each = 10 if crossover == "none" else 20
    assert (result.iterations, result.stopped_by) == (iterations, "iterations")
    assert result.evaluations == threads * (10 + each * iterations)


def test_a_success_is_reported_at_the_generation_that_found_it():
    problem, method = pyfap.planted_network(16, 40, density=0.1, seed=1), pyfap.ConflictEA()
    needed = pyfap.solve(problem, method, iterations=10**6, seed=1).iterations
    assert pyfap.solve(problem, method, iterations=needed + 1, seed=1).objective == 0
    assert pyfap.solve(problem, method, iterations=needed - 1, seed=1).objective > 0


def test_mutation_picks_evenly_among_the_cells_in_conflict():
    model = task_for(ChannelProblem(np.ones((37, 37), int), spectrum=range(40))).model
    fitness, plan = DeltaFitness(model.network), np.arange(37)
    plan[[15, 16, 36]] = 0
    moved = []
    for seed in range(400):
        population = ConflictPopulation(
            fitness, model.interference, 0, 39, seed, size=1, mutation_rate=1
        )
        population.adopt(plan)
        population.evolve(1)
        moved.extend(np.flatnonzero(population.members[0][0] != plan))
    cells, counts = np.unique(moved, return_counts=True)
    assert cells.tolist() == [0, 15, 16, 36]
    assert counts.min() > 70


def crowded(**options):
    """Far too few channels, and wide gaps, which make it cheap to stack a cell's transmitters."""
    upper = np.triu(np.random.default_rng(1).integers(3, size=(20, 20)), 1)
    gaps = upper + upper.T + 2 * np.eye(20, dtype=int)
    return ChannelProblem(gaps, 3, objective="violations", spectrum=range(12), **options)


@pytest.mark.parametrize("crossover", CROSSOVERS)
@pytest.mark.parametrize("options", [{}, {"fixed": {0: [3]}, "control_spectrum": range(6)}])
def test_an_overfull_band_returns_the_best_that_the_population_saw(monkeypatch, crossover, options):
    made = []

    def recorded(*arguments, **keywords):
        made.append(ConflictPopulation(*arguments, **keywords))
        return made[-1]

    monkeypatch.setattr("pyfap.channels.published.conflict_ea.ConflictPopulation", recorded)
    method = pyfap.ConflictEA(crossover=crossover, generations=500, tries=1)
    assert pyfap.solve(crowded(**options), method, seed=1).objective == made[0].least
    cells = np.sort(made[0].members[0].reshape(-1, 3))
    assert np.diff(cells).all()


@pytest.mark.parametrize("options", [{}, {"crossover": "uniform"}, {"elitist": True}])
@pytest.mark.parametrize("cells", [31, 64, 200, 550])
def test_sets_and_arcs_evolve_alike_and_count_truly(cells, options):
    model = task_for(pyfap.planted_network(16, cells, density=0.3, seed=1)).model
    chosen, outcomes = vector.current(), []
    try:
        for name in vector.available():  # the portable one walks arcs
            vector.select(name)
            population = ConflictPopulation(
                DeltaFitness(model.network), model.interference, 2, 10, 1, size=9, **options
            )
            population.evolve(100)
            outcomes.append(population.members)
    finally:
        vector.select(chosen)
    for plans, counts in outcomes:
        assert np.array_equal(plans, outcomes[0][0])
        assert [model.interference.measure(plan)[0] for plan in plans] == counts.tolist()


@pytest.mark.parametrize("windowed", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_sampling_gives_each_member_its_share_rounded(seed, windowed):
    model = task_for(crowded()).model
    population = ConflictPopulation(
        DeltaFitness(model.network),
        model.interference,
        0,
        11,
        seed,
        mutation_rate=0,
        windowed=windowed,
    )
    plans, costs = population.members
    population.evolve(1)
    copies = (plans[:, None] == population.members[0]).all(axis=2).sum(axis=1)
    fitness = costs.max() - costs + 1 if windowed else 1 / (1 + costs)
    assert copies.sum() == 50
    assert np.abs(copies - 50 * fitness / fitness.sum()).max() < 1


@pytest.mark.parametrize(("tries", "threads"), [(5, 1), (5, 2), (3, 2), (5, 3), (7, 4), (2, 3)])
def test_every_try_runs_in_full_and_no_thread_is_left_without_one(tries, threads):
    method = pyfap.ConflictEA(population=4, mutation_rate=1, generations=600, tries=tries)
    one, again = (
        pyfap.solve(crowded(), method, iterations=10**6, threads=threads, seed=1) for _ in range(2)
    )
    assert one.evaluations == tries * 4 * 601
    assert one.iterations == pytest.approx(600 * max(tries / threads, 1), abs=threads)
    assert one.solution == again.solution
