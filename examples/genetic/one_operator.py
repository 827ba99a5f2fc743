"""Matsui and Tokoro's GA with another mutation, beside the paper's own."""

from statistics import mean

import numpy as np

import pyfap


def creep(genes, limits, rng):
    """Move one gene in fifty a few ranks up or down, where the paper draws it afresh."""
    steps = rng.integers(-10, 11, genes.shape) * (rng.random(genes.shape) < 0.02)
    return np.clip(genes + steps, 0, limits - 1)


problem = pyfap.read("philadelphia:P3")
for name, method in {"paper": pyfap.CliqueGA(), "creep": pyfap.CliqueGA(mutation=creep)}.items():
    results = [pyfap.solve(problem, method, evaluations=20_000, seed=seed) for seed in range(3)]
    print(f"{name}: mean span {mean(result.objective for result in results):.1f}")
