from collections import Counter

import numpy as np
import pytest

from prao_db import InputError
from prao_db.networks.generators import generate
from prao_db.networks.random_keywords import draw_keywords

KINDS = ["uni", "gau", "roads"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("vertices", [4, 5, 11, 50, 2001])
def test_a_generated_network_is_in_one_piece_with_no_repeated_edge(kind, vertices):
    network = generate(kind, vertices)
    assert network.part_sizes().tolist() == [vertices]
    assert len(set(map(frozenset, zip(network.sources, network.targets, strict=True)))) == len(network.edge_ids)


@pytest.mark.parametrize("kind", KINDS)
def test_the_mean_degree_is_three_to_four_unless_the_edges_are_counted_out(kind):
    assert 3 <= 2 * len(generate(kind, 3000).edge_ids) / 3000 <= 4
    for edges in (2999, 4000):
        network = generate(kind, 3000, edges=edges)
        assert (len(network.edge_ids), len(network.part_sizes())) == (edges, 1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_seed_decides_the_network(kind):
    first, again, other = (generate(kind, 500, seed) for seed in (1, 1, 2))
    assert (first.costs.tolist(), first.keywords) == (again.costs.tolist(), again.keywords)
    assert first.costs.tolist() != other.costs.tolist()


@pytest.mark.parametrize("kind", KINDS)
def test_a_larger_network_covers_more_ground_with_edges_as_long(kind):
    small, large = generate(kind, 2000), generate(kind, 8000)
    assert large.points.std(axis=0) == pytest.approx(2 * small.points.std(axis=0), rel=0.1)
    assert np.median(large.lines.lengths_m()) == pytest.approx(np.median(small.lines.lengths_m()), rel=0.1)


def test_gau_is_crowded_in_the_middle_and_uni_is_not():
    def share_near_the_middle(kind):
        latitudes = generate(kind, 4000).points[:, 1]
        return (abs(latitudes - 39) < latitudes.std()).mean()

    assert share_near_the_middle("uni") == pytest.approx(0.577, abs=0.03)
    assert share_near_the_middle("gau") == pytest.approx(0.683, abs=0.03)


@pytest.mark.parametrize("kind", ["uni", "gau"])
def test_avoiding_five_keywords_leaves_most_vertices_connected(kind):
    network = generate(kind, 5000)
    closed = np.array([bool({"k0", "k1", "k2", "k3", "k4"} & set(words)) for words in network.keywords])
    network.costs[closed] = network.reverse_costs[closed] = -1
    assert closed.mean() == pytest.approx(0.147, abs=0.02)
    assert network.part_sizes().max() > 4500


@pytest.mark.parametrize(("skew", "per_edge", "ratio"), [(0, 0.5, 1), (1, 2, 4), (2, 8, 1)])
def test_keywords_follow_zipfs_law_and_keep_their_mean_when_it_saturates(skew, per_edge, ratio):
    counts = Counter(word for words in draw_keywords(50_000, 0, skew, per_edge) for word in words)
    assert len(counts) == 16
    assert counts.total() / 50_000 == pytest.approx(per_edge, rel=0.02)
    assert counts["k0"] / counts["k3"] == pytest.approx(ratio, rel=0.1)


def test_roads_have_a_hierarchy_of_speeds_with_names_and_cities():
    network = generate("roads", 5000)
    speeds = {}
    for keywords, kmh in zip(network.keywords, 3.6 * network.lines.lengths_m() / network.costs, strict=True):
        speeds.setdefault((keywords[0], "city" in keywords), set()).add(round(kmh))
    assert speeds == {
        ("local", False): {40},
        ("local", True): {30},
        ("arterial", False): {70},
        ("arterial", True): {50},
        ("motorway", False): {110},
    }
    assert {word for words in network.keywords for word in words[1:]} == {"city", "tunnel", "toll", "parking"}
    assert all(network.names)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "grid"}, "uni, gau or roads"),
        ({"vertices": 1}, "vertices must be"),
        ({"edges": 50}, "Ask for 99 to"),
        ({"edges": 5000}, "Ask for 99 to"),
        ({"seed": -1}, "seed must be"),
        ({"keyword_skew": float("nan")}, "skew must be"),
        ({"keywords_per_edge": 17}, "from 0 to 16"),
        ({"center": (0, 90)}, "does not fit"),
    ],
)
def test_an_impossible_request_says_what_is_possible(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**{"kind": "uni", "vertices": 100} | arguments)
