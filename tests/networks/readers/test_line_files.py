import geopandas
import pytest
from shapely import LineString, MultiLineString, Point, box

from prao_db import InputError
from prao_db.networks.readers.files import read_files

MAIN = LineString([(9.5, 47.1), (9.51, 47.1), (9.53, 47.1)])
SIDE = LineString([(9.51, 47.1), (9.51, 47.11)])


@pytest.fixture
def layer(tmp_path):
    def write(*shapes, name="roads.gpkg", crs=4326, layer=None, **fields):
        frame = geopandas.GeoDataFrame(fields, geometry=list(shapes), crs=4326)
        frame.to_crs(crs).to_file(tmp_path / name, layer=layer)
        return tmp_path / name

    return write


@pytest.mark.parametrize(("name", "crs"), [("a.gpkg", 2056), ("a.shp", 32632), ("a.geojson", 4326)])
def test_lines_in_any_system_are_joined_where_they_share_a_point(layer, read_edges, name, crs):
    edges = read_edges(layer(MAIN, SIDE, name=name, crs=crs, cost=[90, 50], NAME=["Äule", None]))
    west, east, side = edges
    assert west.ends[1] == east.ends[0] == side.ends[0]
    assert side.points[1] == pytest.approx([9.51, 47.11], abs=1e-6)
    assert [edge.name for edge in edges] == ["Äule", "Äule", None]
    assert [cost for edge in edges for cost in edge.costs] == pytest.approx([30, 30, 60, 60, 50, 50], rel=1e-4)


def test_a_bridge_that_shares_no_point_makes_no_junction(layer):
    bridge = LineString([(9.52, 47.09), (9.52, 47.11)])
    assert read_files([layer(MAIN, bridge)]).part_sizes().tolist() == [2, 2]


def test_an_end_that_just_misses_is_joined_by_snapping(layer, read_edges):
    path = layer(MAIN, LineString([(9.51, 47.10002), (9.51, 47.11)]))
    assert len(read_files([path], snap_m=2).part_sizes()) == 2
    assert len(read_files([path], snap_m=3).part_sizes()) == 1
    assert read_edges(path, snap_m=3)[2].points[0] == [9.51, 47.1]


def test_parts_of_a_multiline_are_edges_and_other_shapes_are_counted(layer):
    network = read_files([layer(MultiLineString([MAIN, SIDE]), Point(9, 47), None)])
    assert (len(network.edge_ids), network.skipped) == (3, {"rows with no line": 2})


def test_geofabriks_columns_are_understood(layer, read_edges):
    fields = {
        "oneway": ["F", "T", "B"],
        "fclass": ["primary"] * 3,
        "tunnel": ["T", "F", "F"],
        "maxspeed": [0, 120, 0],
    }
    lines = [LineString([(0, 0), (0.01, 0)])] * 3
    edges = read_edges(layer(*lines, name="roads.shp", **fields))
    costs = [cost for edge in edges for cost in edge.costs]
    assert costs == pytest.approx([66.79, -1, -1, 33.4, 66.79, 66.79], abs=0.01)
    assert [edge.keywords for edge in edges] == [{"primary", "tunnel"}, {"primary"}, {"primary"}]


def test_t_and_f_alone_are_ambiguous_directions(layer):
    with pytest.raises(InputError, match="feature 1: oneway is 't'"):
        read_files([layer(MAIN, SIDE, oneway=["T", "F"])])


def test_a_layers_own_topology_and_ids_are_kept(layer, read_edges):
    (edge,) = read_edges(layer(MAIN, id=[12], source=[40], target=[41]))
    assert (edge.id, edge.ends, len(edge.points)) == (12, (40, 41), 3)


def test_several_line_layers_need_a_choice(layer, read_edges):
    layer(box(9, 47, 10, 48), layer="towns")
    path = layer(MAIN, layer="roads")
    assert len(read_edges(path)) == 1
    layer(SIDE, SIDE, layer="rivers")
    with pytest.raises(InputError, match=r"--layer.*roads \(LineString\), rivers"):
        read_files([path])
    assert len(read_edges(path, layer="rivers")) == 2


def test_a_shapefile_with_no_prj_needs_its_system(layer, read_edges):
    path = layer(MAIN, name="a.shp", crs=2056)
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match="--crs"):
        read_files([path])
    assert read_edges(path, crs="EPSG:2056")[0].points[0] == pytest.approx([9.5, 47.1], abs=1e-6)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson"])
def test_a_truncated_line_file_is_refused(layer, name):
    path = layer(*[MAIN] * 50, name=name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="truncated"):
        read_files([path])


def test_a_file_of_polygons_is_not_a_network(layer):
    with pytest.raises(InputError, match="no layers of LineStrings"):
        read_files([layer(box(9, 47, 10, 48))])
