"""Bare graphs come back in the labels that they came in."""

import networkx as nx
import pytest

import geosteiner
from tests.inputs.test_stp import SMALL


def town(kind=nx.Graph):
    graph = kind()
    graph.add_weighted_edges_from([("depot", (1, 2), 4), ((1, 2), 7, 1), ("depot", 0, 9)])
    nx.set_node_attributes(graph, {7: 10, 0: 2}, "prize")
    return graph


def test_any_labels_will_do():
    result = geosteiner.solve(town(), root="depot")
    assert (result.status, result.objective, result.revenue) == ("optimal", 7, 10)
    assert result.nodes == ["depot", (1, 2), 7]
    tree = result.to_networkx()
    assert (tree.size("weight"), tree.nodes[7]) == (5, {"prize": 10})


def test_a_root_that_is_falsy_is_still_a_root():
    assert geosteiner.solve(town(), root=0).nodes == [0]


def test_a_multigraph_says_which_of_two_parallel_edges_is_used():
    graph = town(nx.MultiGraph)
    graph.add_edge("depot", (1, 2), key="duct", weight=1)
    assert ("depot", (1, 2), "duct") in geosteiner.solve(graph, root="depot").edges


def test_other_attributes_are_named_by_keyword():
    graph = nx.path_graph("abc")
    nx.set_edge_attributes(graph, 2, "metres")
    assert geosteiner.solve(graph, weight="metres", required="ac").cost == 4
    with pytest.raises(geosteiner.InputError, match='no "weight"'):
        geosteiner.solve(graph, required="ac")
    with pytest.raises(geosteiner.InputError, match="nothing to connect"):
        geosteiner.solve(graph, weight="metres")


def test_terminals_that_cannot_be_joined_are_named():
    graph = town()
    graph.add_node("island")
    with pytest.raises(geosteiner.InfeasibleError, match="'island'"):
        geosteiner.solve(graph, root="depot", required=["island"])


def test_keywords_add_to_a_problem_and_leave_it_as_it_was():
    problem = geosteiner.Problem(3, [0, 1], [1, 2], [1, 1], prize=[0, 5, 5])
    assert geosteiner.solve(problem, root=0, required=[2]).edges == [(0, 1), (1, 2)]
    assert (problem.root, problem.required.any()) == (None, False)


def test_the_command_answers_in_the_file_s_numbering(command, tmp_path):
    (tmp_path / "a.stp").write_text(SMALL)
    summary = command("solve", tmp_path / "a.stp", "--json", "--root=1").summary
    assert (summary["edges"], summary["objective"]) == ([[1, 2], [2, 3]], 4.5)
    (tmp_path / "a.stp").write_text(SMALL.replace("E 1 2", "E 1 3").replace("E 2 3", "E 1 3"))
    done = command("solve", tmp_path / "a.stp", "--root=1")
    assert done.code == 3
    assert "terminal 2 " in done.stderr
