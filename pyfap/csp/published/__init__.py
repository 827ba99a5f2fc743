"""Kolen's genetic algorithm and its optimal crossover."""
