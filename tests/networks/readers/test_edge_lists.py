import pytest

from prao_db import InputError
from prao_db.networks.readers.files import read_files

# 0.01 degrees along the equator is 1,113.195 m.
AT_60_KMH = pytest.approx((66.7917, 66.7917), rel=1e-5)
ENDS = "x1,y1,x2,y2"
VERTICES = "id,lon,lat\n1,0,0\n2,0.01,0\n3,0.02,0\n"


def test_an_edge_list_keeps_its_ids_costs_names_and_keywords(text_file, read_edges):
    path = text_file(
        f"id,source,target,cost,reverse_cost,name,keywords,{ENDS}\n"
        f'7,3000000000,{2**62},40.5,-1,"Rue d\'Été, Nord",toll;bridge,0,0,0.01,0\n'
    )
    (edge,) = read_edges(path)
    assert (edge.id, edge.ends, edge.costs) == (7, (3_000_000_000, 2**62), (40.5, -1))
    assert (edge.name, edge.keywords) == ("Rue d'Été, Nord", {"toll", "bridge"})


def test_a_spreadsheets_copy_reads_like_a_clean_one(text_file, read_edges):
    clean = text_file(f"source,target,cost,speed,{ENDS}\n1,2,40.5,,0,0,0.01,0\n2,3,,12.5,0.01,0,0.02,0\n")
    saved = text_file(
        "Straßen\n\nSource;Target;COST;Speed;X1;Y1;X2;Y2\n1;2;40,5;;0;0;0,01;0\n;;;\n2;3;;12,5;0,01;0;0,02;0\n",
        "saved.csv",
        "utf-16",
    )
    assert read_edges(saved) == read_edges(clean)


@pytest.mark.parametrize("order", [1, -1])
def test_vertices_may_come_in_a_second_file(text_file, read_edges, order):
    paths = [text_file("from,to\n1,2\n"), text_file(VERTICES, "vertices.csv")][::order]
    (edge,) = read_edges(*paths)
    assert (edge.points, edge.costs) == ([[0, 0], [0.01, 0]], AT_60_KMH)
    assert read_files(paths).skipped == {"vertices that no edge uses": 1}


def test_a_cost_with_no_reverse_cost_is_one_way_unless_asked(text_file, read_edges):
    path = text_file(f"source,target,minutes,{ENDS}\n1,2,2,0,0,0.01,0\n")
    options = {"columns": {"cost": "minutes"}, "cost_unit": "min"}
    assert read_edges(path, **options)[0].costs == (120, -1)
    assert read_edges(path, **options, two_way=True)[0].costs == (120, 120)
    assert "columns not read: minutes" in read_files([path]).notes


def test_costs_that_are_lengths_are_flagged_and_can_give_just_the_direction(text_file, read_edges):
    path = text_file(f"source,target,cost,reverse_cost,{ENDS}\n1,2,1113,-1113,0,0,0.01,0\n")
    assert "check --cost-unit: these costs mean a typical speed of 3.6 km/h" in read_files([path]).notes
    assert read_edges(path, cost_unit="none", speed_kmh=30)[0].costs == pytest.approx((133.583, -1), rel=1e-5)


def test_a_mapped_cost_is_not_mixed_with_another_columns_reverse(text_file):
    path = text_file(f"source,target,minutes,reverse_cost,{ENDS}\n1,2,2,1113,0,0,0.01,0\n")
    with pytest.raises(InputError, match="'reverse_cost' may not be in the unit"):
        read_files([path], columns={"cost": "minutes"})


def test_a_line_drawn_from_target_to_source_is_turned_round(text_file, read_edges):
    path = text_file(
        "source,target,wkt\n"
        '1,2,"LINESTRING(0.01 0, 0.005 0.001, 0 0)"\n'
        '2,3,"LINESTRING(0.01 0, 0.02 0)"\n3,4,"LINESTRING(0.02 0, 0.03 0)"\n'
    )
    first, second, _ = read_edges(path)
    assert (first.points, second.points) == ([[0, 0], [0.005, 0.001], [0.01, 0]], [[0.01, 0], [0.02, 0]])


def test_an_unusable_speed_gives_way_to_the_default_and_is_counted(text_file, read_edges):
    path = text_file(f"speed,{ENDS}\n#REF!,0,0,0.01,0\n")
    assert read_edges(path)[0].costs == AT_60_KMH
    assert "rows with an unusable speed, such as '#REF!': 1" in read_files([path]).notes


def test_projected_coordinates_need_their_system(text_file, read_edges):
    path = text_file(f"source,target,{ENDS}\n1,2,0,0,1113.195,0\n")
    with pytest.raises(InputError, match="--crs"):
        read_files([path])
    assert read_edges(path, crs="EPSG:3857")[0].costs == AT_60_KMH


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2,2,3,fast,no,0.01,0,0.02,0", "line 3: cost 'fast'"),
        ("2,2,3,inf,no,0.01,0,0.02,0", "line 3: cost 'inf'"),
        ("2,2,3,,no,0.01,0,0.02,0", "line 3: cost is empty"),
        ("2,2,3,1e12,no,0.01,0,0.02,0", "line 3: a travel time of 1e.12 s"),
        ("2,2,-3,60,no,0.01,0,0.02,0", "line 3: target is '-3'"),
        ("1,2,3,60,no,0.01,0,0.02,0", "line 3: the edge id 1 is used twice"),
        ("2,2,3,60,maybe,0.01,0,0.02,0", "line 3: oneway is 'maybe'"),
        ("2,2,3,60,no,0.01,,0.02,0", "line 3: y1 is empty"),
        ("2,2,3,60,no,0.01,0,0.02,95", r"line 3: the point \(0.02, 95\)"),
        ("2,2,3,60,no,0.5,0,0.02,0", "vertex 2 is 54,5.. m from where line 3 puts it"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(text_file, row, message):
    path = text_file(f"id,source,target,cost,oneway,{ENDS}\n1,1,2,60,no,0,0,0.01,0\n{row}\n")
    with pytest.raises(InputError, match=message):
        read_files([path])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target\n1,2\n", "does not say where its edges are"),
        (f"source,target,{ENDS}\n", "has no roads"),
    ],
)
def test_an_edge_list_with_nothing_to_draw_is_refused(text_file, text, message):
    with pytest.raises(InputError, match=message):
        read_files([text_file(text)])


@pytest.fixture
def cnode(text_file):
    return text_file("0 0 0\n1 0.01 0\n", "x.cnode")


@pytest.mark.parametrize("order", [1, -1])
def test_cnode_and_cedge_are_two_way_and_timed_by_their_coordinates(cnode, text_file, read_edges, order):
    (edge,) = read_edges(*[cnode, text_file("5 0 1 0.01\n", "x.cedge")][::order], speed_kmh=120)
    assert (edge.id, edge.ends, edge.costs) == (5, (0, 1), pytest.approx((33.3958, 33.3958), rel=1e-5))


@pytest.mark.parametrize(
    ("text", "message"),
    [("0 0 1 0.01\n1 1", "line 2: '1 1' is not"), ("0 0 9 0.01\n", "line 1: vertex 9 is not in")],
)
def test_a_damaged_cedge_is_refused_with_its_line(cnode, text_file, text, message):
    with pytest.raises(InputError, match=message):
        read_files([cnode, text_file(text, "x.cedge")])


def test_a_cnode_alone_asks_for_its_cedge(cnode):
    with pytest.raises(InputError, match=r"one \.cedge"):
        read_files([cnode])
