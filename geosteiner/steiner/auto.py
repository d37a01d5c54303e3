"""The method `auto`."""

from geosteiner.control import RunControl
from geosteiner.steiner.heuristic import search_quickly
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solution import Solution
from geosteiner.steiner.unlimited import solve_by


def solve_auto(problem: Problem, control: RunControl) -> Solution:
    return solve_by(search_quickly, problem, control)
