import psycopg
import pytest

START, END = "'SRID=4326;POINT(9 47)'", "'SRID=4326;POINT(9.03 47)'"
# It covers the middle of the tunnel.
AREA = "'SRID=4326;POLYGON((9.014 46.999, 9.016 46.999, 9.016 47.001, 9.014 47.001, 9.014 46.999))'"
DETOUR = [12, 25, 53, 34]
WHEN = "'2019-01-05 08:00Z'"
FUNCTIONS = {
    "prao_route": f"depart_at => {WHEN}",
    "prao_trip": f"depart_at => {WHEN}",
    "prao_explain": f"depart_at => {WHEN}",
    "prao_departures": f"{WHEN}, '2019-01-05 09:00Z'",
}


def test_geography_gives_what_geometry_gives(sql, valley):
    def rows(function, source, target):
        arguments = f"{source}, {target}, {FUNCTIONS[function]}, avoid_area => {AREA}"
        return sql(f"SELECT to_jsonb(r) - 'stats' FROM {function}({arguments}) r")

    for function in FUNCTIONS:
        expected = rows(function, f"{START}::geometry", f"{END}::geometry")
        assert expected
        assert rows(function, f"{START}::geography", f"{END}::geography") == expected
        assert rows(function, f"{START}::geometry", f"{END}::geography") == expected
    assert sql(
        f"""SELECT edges FROM prao_trip(target => ST_Transform({END}::geometry, 3857), source => {START}::geography,
                                        avoid_area => ST_Segmentize({AREA}::geography, 1000)::geometry)"""
    ) == [(DETOUR,)]
    with pytest.raises(psycopg.DataError, match="target"):
        sql(f"SELECT prao_trip({START}::geography, NULL)")


@pytest.mark.parametrize(
    "call",
    [
        "prao_tour(ARRAY[{end}, {start}, {end}]::{kind}[], '{{5 min}}'",
        "prao_matrix(ARRAY[{start}, {end}]::{kind}[], ARRAY[{end}, {start}, {start}]::{kind}[]",
        "prao_matrix(ARRAY[{start}]::geometry[], ARRAY[{end}]::{kind}[]",
        "prao_reach({start}::{kind}, '1 hour'",
    ],
)
def test_tours_matrices_and_reach_take_geography(sql, valley, call):
    def rows(kind):
        head = call.format(start=START, end=END, kind=kind)
        return sql(f"SELECT to_jsonb(r) - 'stats' FROM {head}, depart_at => {WHEN}, avoid_area => {AREA}) r")

    assert rows("geography") == rows("geometry") != []


def test_missing_or_nested_geography_is_treated_as_geometry_is(sql, valley):
    def outcome(call, kind):
        try:
            return sql(f"SELECT to_jsonb(r) - 'stats' FROM {call.format(kind=kind)} r")
        except psycopg.DataError as error:
            return error.diag.message_primary

    calls = ["prao_reach(NULL::{kind}, '1 hour')"]
    for points in ("NULL", "ARRAY[]", f"ARRAY[{START}, NULL, {END}]", f"ARRAY[[{START}, {END}]]"):
        odd, whole = f"{points}::{{kind}}[]", f"ARRAY[{START}]::{{kind}}[]"
        calls += [f"prao_tour({odd})", f"prao_matrix({odd}, {whole})", f"prao_matrix({whole}, {odd})"]
    for call in calls:
        assert outcome(call, "geography") == outcome(call, "geometry"), call


def test_calls_without_geography_resolve_as_if_its_overloads_were_not_there(sql):
    def resolved():
        ends = ["'1'", "NULL", "1", *(f"NULL::{kind}" for kind in ("bigint", "text", "bytea", "geometry", "box2d"))]
        found = {}
        for source in ends:
            for target in ends:
                for rest in ("", ", '{toll}'", ", alpha => 1", ", avoid_area => NULL::geometry"):
                    call = f"prao_trip({source}, {target}{rest})"
                    try:
                        sql(f"CREATE OR REPLACE TEMP VIEW called AS SELECT status FROM {call}")
                    except (psycopg.errors.UndefinedFunction, psycopg.errors.AmbiguousFunction, psycopg.InternalError):
                        continue
                    found[call] = sql("SELECT pg_get_viewdef('called')")
        return found

    with_overloads = resolved()
    sql("DROP VIEW called; DROP TYPE prao.trip_end CASCADE")
    assert with_overloads == resolved()
    assert "prao_trip(NULL::bytea, NULL::bytea)" in with_overloads
    assert "prao_trip(NULL, NULL, avoid_area => NULL::geometry)" in with_overloads
