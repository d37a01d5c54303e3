"""Plans small enough to work out on paper."""

import numpy as np
import pytest
import shapely

import geosteiner
from geosteiner.errors import InputError
from tests.maps import ORIGIN, frame, lines, points

SOURCE = points((0, 0))
ROAD = lines([(0, 0), (600, 0)])


def plan(**options):
    return geosteiner.plan(**{"streets": ROAD, "source": SOURCE} | options)


def reasons(result):
    return result.customers["reason"].fillna("").tolist()


def spots(layer):
    return (shapely.get_coordinates(layer.geometry) - ORIGIN).round(6).tolist()


def test_lines_run_outward_and_carry_what_they_feed():
    """The street is not cut at the customer who is left out."""
    homes = points((200, 20), (300, 200), (400, -30), worth=[900, 5, 900], flats=[3, 1, 4])
    result = plan(customers=homes, prize="worth", demand="flats", cost_per_m=2, drop_cost_per_m=1)
    network = result.network.sort_values("distance_m")
    assert network["kind"].tolist() == ["street", "drop", "street", "drop"]
    assert network["distance_m"].tolist() == pytest.approx([200, 220, 400, 430])
    assert network["cost"].tolist() == pytest.approx([400, 20, 400, 30])
    assert network["demand"].tolist() == [7, 3, 4, 4]
    assert network["parent"].fillna(0).tolist() == [0, *network["id"].iloc[[0, 0, 2]]]
    assert result.nodes["kind"].tolist() == ["tie_in", "tap"]
    assert result.summary["objective"] == pytest.approx(855)
    assert result.summary["profit_bound"] == pytest.approx(950)


def test_a_street_that_is_cut_into_features_keeps_their_ids_and_prices():
    streets = lines([(100, 0), (0, 0)], [(100, 0), (150, 0)], price=[3, 5])
    network = plan(streets=streets, customers=points((150, 0)), cost_per_m="price").network
    assert network[["street_id", "cost", "hops"]].to_numpy().tolist() == [[0, 300, 1], [1, 250, 1]]


def test_heights_and_inner_vertices_are_taken():
    """Other tools crash on Z, or join lines only at their ends."""
    streets = lines([(0, 0, 9), (50, 0, 12), (99, 0, 7)], [(50, -70, 1), (50, 0, 30), (50, 70, 2)])
    assert plan(streets=streets, customers=points((50, 70))).summary["cost"] == pytest.approx(120)


@pytest.mark.parametrize(
    ("field", "value", "joined"),
    [
        ("bridge", "viaduct", False),
        ("Tunnel", "T", False),
        ("layer", -1, False),
        ("bridge", " No", True),
        ("tunnel", "F", True),
        ("layer", "0", True),
        ("Layer", "MAIN_ROADS", True),
    ],
)
def test_levels_are_honoured_as_people_write_them(field, value, joined):
    streets = lines([(0, 0), (90, 0)], [(50, -400), (50, 400)], **{field: [None, value]})
    result = plan(streets=streets, customers=points((50, 400)))
    assert reasons(result) == ["" if joined else "island"]


def test_parallel_streets_are_both_kept():
    streets = lines([(0, 0), (90, 0)], [(0, 0), (0, 40), (90, 40), (90, 0)])
    assert plan(streets=streets, customers=points((20, 0), (10, 40))).summary[
        "cost"
    ] == pytest.approx(70)


def test_a_drop_stops_at_the_wall_and_may_have_no_length():
    """A street that touches a house has failed elsewhere."""
    houses = frame([shapely.Polygon([(50, 0), (40, 9), (60, 9)]), shapely.Point(90, 30).buffer(20)])
    result = plan(customers=houses)
    assert result.customers["drop_m"].tolist() == pytest.approx([0, 10])
    assert spots(result.customers) == [[50, 0], [90, 10]]
    assert (result.network.length > 0).all()


def test_customers_at_one_place_share_a_drop_and_keep_their_rows():
    """Neither pays alone. Merging vertices has made customers vanish elsewhere."""
    result = plan(customers=points((100, 50), None, (100, 50), name=list("abc")), prize=80)
    assert result.customers["name"].tolist() == list("abc")
    assert reasons(result) == ["", "no_geometry", ""]
    assert (result.summary["cost"], result.summary["revenue"]) == pytest.approx((150, 160))


def test_a_point_a_hair_off_its_line_is_served_by_the_street_alone():
    result = plan(streets=lines([(0, 0), (70, 30)]), customers=points((70 / 3, 10 + 1e-9)))
    assert result.network["kind"].tolist() == ["street"]


def test_free_streets_make_no_cycle_and_no_dead_end():
    block = lines(
        [(0, 0), (90, 0), (90, 90), (0, 90), (0, 0)], [(90, 0), (300, 0)], [(0, 0), (90, 90)]
    )
    result = plan(streets=block, customers=points((95, 95)), cost_per_m=0)
    assert result.network["customers"].eq(1).all()
    assert result.network["length_m"].sum() == pytest.approx(result.customers["distance_m"][0])


def test_building_nothing_is_a_plan_that_says_why():
    result = plan(customers=points((300, 10), (100, 10)), prize=30)
    assert (len(result.network), result.summary["status"]) == (0, "optimal")
    (message,) = result.issues.query("code == 'nothing_built'")["message"]
    assert "30.00" in message
    assert "110.00" in message


@pytest.mark.parametrize("source", [SOURCE, None])
def test_nobody_in_reach_is_still_a_result(source, tmp_path):
    result = plan(customers=points((300, 900)), source=source, output=tmp_path / "plan.gpkg")
    assert (reasons(result), result.summary["cost"]) == (["too_far"], 0)


def test_a_forbidden_street_takes_no_drop_but_still_makes_a_junction(tmp_path):
    streets = lines([(0, 0), (600, 0)], [(100, 0), (100, 900)], kind=["lane", "motorway"])
    (tmp_path / "prices.csv").write_text("kind,cost_per_m\nmotorway,forbid\nlane,2\n")
    homes = points((105, 100), (105, 800))
    result = plan(streets=streets, customers=homes, cost_table=tmp_path / "prices.csv")
    assert reasons(result) == ["", "island"]
    assert (result.summary["cost"], result.customers["hops"][0]) == (pytest.approx(410), 2)


def test_with_no_root_the_piece_with_most_demand_is_planned_from_its_middle():
    streets = lines([(0, 0), (600, 0)], [(0, 900), (600, 900)])
    homes = points(*((x, y) for y in (5, 905) for x in (100, 200, 500)), kw=[1, 1, 1, 2, 2, 2])
    result = plan(streets=streets, customers=homes, source=None, demand="kw")
    assert reasons(result) == ["island"] * 3 + [""] * 3
    assert spots(result.nodes.query("kind == 'start'")) == [[200, 900]]
    assert result.customers["distance_m"][3:].tolist() == pytest.approx([105, 5, 305])


def test_only_the_link_that_is_used_is_built():
    result = plan(customers=points((450, 10)), source=points((0, -20), (500, -30)))
    assert result.network["kind"].tolist() == ["link", "street", "drop"]
    assert result.summary["cost"] == pytest.approx(90)


def test_existing_network_under_a_bridge_is_no_tie_in():
    streets = lines([(0, 0), (600, 0)], [(0, 0), (0, -50), (400, -50)], bridge=["yes", None])
    duct = lines([(300, -90), (300, 90)])
    result = plan(streets=streets, customers=points((500, 0)), existing=duct, source=None)
    assert result.summary["cost"] == pytest.approx(300 + 50 + 500)


def test_the_exported_graph_has_the_same_optimum(tmp_path):
    homes = points((200, 20), (300, 200), worth=[900, 5])
    result = plan(customers=homes, prize="worth", export_stp=tmp_path / "graph.stp")
    solved = geosteiner.solve(tmp_path / "graph.stp")
    assert solved.summary["objective"] == pytest.approx(result.summary["objective"])


def test_all_bad_values_are_named_at_once():
    homes = points((5, 5), worth=[-3], kw=["many"])
    with pytest.raises(InputError, match=r"(?s)many.*-3"):
        plan(customers=homes, prize="worth", demand="kw")


@pytest.mark.parametrize("seed", range(4))
def test_random_scribbles_give_a_tree_that_adds_up(seed):
    """Crossings, snaps, links and limits all at once, where no case was thought out."""
    random = np.random.default_rng(seed)
    result = plan(
        streets=lines(*random.uniform(0, 300, (9, 3, 2))),
        customers=points(*random.uniform(0, 300, (25, 2))),
        existing=lines(*random.uniform(0, 150, (2, 2, 2))),
        prize=60,
        snap=6,
        max_hops=3,
        max_length=120,
        gap=0,
    )
    network, served = result.network.set_index("id"), result.customers.query("connected")
    fed = network[network["parent"].notna()]
    feeder = network.loc[fed["parent"]]
    starts, ends = shapely.get_point(fed.geometry, 0), shapely.get_point(feeder.geometry, -1)
    assert spots(starts.to_frame()) == spots(ends.to_frame())
    assert (fed["distance_m"] - fed["length_m"]).tolist() == pytest.approx(
        feeder["distance_m"].tolist()
    )
    assert network["hops"].max() <= 3
    assert network["distance_m"].max() <= 120 + 1e-6
    assert result.summary["profit"] == pytest.approx(60 * len(served) - network.length.sum())
    assert result.summary["status"] == "optimal"
