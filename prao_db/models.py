"""SQLAlchemy models of the tables that `prao init` creates.

Those whose names start with an underscore describe `prao_internal`, which may change in any release.
Install with `prao init` and not `metadata.create_all`: the triggers are what keep the index exact.
"""

from datetime import datetime
from typing import Annotated, Any, ClassVar
from uuid import UUID

from geoalchemy2 import Geometry, WKBElement, WKTElement
from sqlalchemy import (
    BigInteger,
    Boolean,
    DateTime,
    Double,
    FetchedValue,
    ForeignKey,
    ForeignKeyConstraint,
    Identity,
    Index,
    Integer,
    MetaData,
    Text,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, INT4MULTIRANGE, JSONB, TSTZRANGE, Range
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

__all__ = [
    "Base",
    "Ceiling",
    "Closure",
    "ClosureLimit",
    "Edge",
    "EdgeLimit",
    "EdgeTraffic",
    "Forecast",
    "Keyword",
    "Plan",
    "PlanEnd",
    "PlanPosition",
    "Traffic",
    "TurnRestriction",
    "TurnSchedule",
    "Variable",
    "Vertex",
]

# Read as WKB. Written as that, as WKT, or as an EWKT string.
_Shape = WKBElement | WKTElement | str
_Id = Annotated[int, mapped_column(BigInteger, primary_key=True, autoincrement=False)]
_Serial = Annotated[int, mapped_column(BigInteger, Identity(), primary_key=True)]
_Key = Annotated[int, mapped_column(primary_key=True, autoincrement=False)]
_Bigint = Annotated[int, mapped_column(BigInteger)]
_ZeroAtFirst = Annotated[int, mapped_column(BigInteger, server_default=text("0"))]
_OnlyRow = Annotated[bool, mapped_column(primary_key=True, server_default=text("true"))]
_Bigints = Annotated[list[int], mapped_column(ARRAY(BigInteger))]
_Now = Annotated[datetime, mapped_column(server_default=text("clock_timestamp()"))]
_Role = Annotated[str, mapped_column(server_default=text("CURRENT_USER"))]
_EMPTY = text("'{}'")
_FOR_TRUCKS = text("keyword = 'no_truck'")
_PRIVATE = {"schema": "prao_internal"}


def _geometry(kind: str) -> Geometry:
    return Geometry(kind, srid=4326, spatial_index=False)


def _gist(table: str, column: str) -> Index:
    return Index(f"{table}_{column}", column, postgresql_using="gist")


def _of_a_plan() -> ForeignKeyConstraint:
    return ForeignKeyConstraint(["name", "revision"], ["prao.plan.name", "prao.plan.revision"], ondelete="CASCADE")


class Base(DeclarativeBase):
    metadata = MetaData(schema="prao")
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        float: Double,
        datetime: DateTime(timezone=True),
        list[str]: ARRAY(Text),
        list[int]: ARRAY(Integer),
        list[float]: ARRAY(Double),
        list[bool]: ARRAY(Boolean),
    }


class Vertex(Base):
    """A junction or road end."""

    __tablename__ = "vertex"
    __table_args__ = (_gist("vertex", "geom"),)

    id: Mapped[_Id]
    geom: Mapped[_Shape] = mapped_column(_geometry("POINT"), nullable=False)


class Edge(Base):
    """A road. Costs are seconds, and a negative one closes that direction. With no `geom` it is straight."""

    __tablename__ = "edge"
    __table_args__ = (Index("edge_source", "source"), Index("edge_target", "target"), _gist("edge", "geom"))

    id: Mapped[_Id]
    source: Mapped[_Bigint] = mapped_column(ForeignKey(Vertex.id))
    target: Mapped[_Bigint] = mapped_column(ForeignKey(Vertex.id))
    cost: Mapped[float]
    reverse_cost: Mapped[float] = mapped_column(server_default=text("-1"))
    keywords: Mapped[list[str]] = mapped_column(server_default=_EMPTY)
    name: Mapped[str | None]
    geom: Mapped[_Shape] = mapped_column(
        _geometry("LINESTRING"), nullable=False, server_default=FetchedValue(), server_onupdate=FetchedValue()
    )

    source_vertex: Mapped[Vertex] = relationship(foreign_keys=source)
    target_vertex: Mapped[Vertex] = relationship(foreign_keys=target)


class TurnRestriction(Base):
    """Edges that no route may drive one straight after another. With a `keyword`, only routes that avoid it."""

    __tablename__ = "turn_restriction"
    __table_args__ = (
        Index("turn_restriction_first_edge", text("(path[1])")),
        Index("turn_restriction_path", "path", postgresql_using="gin", postgresql_with={"fastupdate": "off"}),
        Index("turn_restriction_for_trucks", "id", postgresql_where=_FOR_TRUCKS),
    )

    path: Mapped[_Bigints]
    via: Mapped[_Bigint | None]
    keyword: Mapped[str | None]
    id: Mapped[_Serial]


class TurnSchedule(Base):
    """A turn restriction that has any holds only at their times, which are as in a `Closure`."""

    __tablename__ = "turn_schedule"
    __table_args__ = (Index("turn_schedule_restriction", "restriction"),)

    restriction: Mapped[_Bigint]
    during: Mapped[Range[datetime]] = mapped_column(TSTZRANGE, server_default=text("'(,)'"))
    weekly: Mapped[list[Range[int]] | None] = mapped_column(INT4MULTIRANGE)
    time_zone: Mapped[str | None]
    id: Mapped[_Serial]


class EdgeLimit(Base):
    """The most height, width or length in metres, or weight or axle_load in tonnes. With no `forward`, both ways."""

    __tablename__ = "edge_limit"
    __table_args__ = (Index("edge_limit_edge", "edge"),)

    edge: Mapped[_Bigint]
    quantity: Mapped[str]
    most: Mapped[float]
    forward: Mapped[bool | None]
    id: Mapped[_Serial]


class Closure(Base):
    """A time when no route may be on an edge, or on those that touch an area. With a `keyword`, none that avoids it."""

    __tablename__ = "closure"
    __table_args__ = (
        Index("closure_edge", "edge"),
        _gist("closure", "area"),
        Index("closure_for_trucks", "edge", postgresql_where=_FOR_TRUCKS),
    )

    edge: Mapped[_Bigint | None]
    area: Mapped[_Shape | None] = mapped_column(Geometry(None, spatial_index=False))
    during: Mapped[Range[datetime]] = mapped_column(TSTZRANGE, server_default=text("'(,)'"))
    keyword: Mapped[str | None]
    reason: Mapped[str | None]
    weekly: Mapped[list[Range[int]] | None] = mapped_column(INT4MULTIRANGE)
    time_zone: Mapped[str | None]
    forward: Mapped[bool | None]
    feed: Mapped[str | None]
    feed_key: Mapped[str | None]
    id: Mapped[_Serial]


class ClosureLimit(Base):
    """A closure that has any binds only the vehicles that are over one of them, in metres or tonnes."""

    __tablename__ = "closure_limit"

    closure: Mapped[_Id]
    quantity: Mapped[str] = mapped_column(primary_key=True)
    most: Mapped[float]


class Traffic(Base):
    """Shares of a road's own speed, or of `of_kmh`, by the local hour: 24 from midnight, or 168 from Monday."""

    __tablename__ = "traffic"

    name: Mapped[str] = mapped_column(primary_key=True)
    time_zone: Mapped[str]
    shares: Mapped[list[float]] = mapped_column(ARRAY(Double))
    of_kmh: Mapped[float | None]


class EdgeTraffic(Base):
    """The `Traffic` on an edge, or on each that has a keyword and no row of its own. With no `forward`, both ways."""

    __tablename__ = "edge_traffic"
    __table_args__ = (
        Index(
            "edge_traffic_once_each_way",
            *("edge", "forward"),
            unique=True,
            postgresql_nulls_not_distinct=True,
            postgresql_where=text("edge IS NOT NULL"),
        ),
        Index("edge_traffic_once_for_a_keyword", "keyword", unique=True, postgresql_where=text("keyword IS NOT NULL")),
        Index("edge_traffic_traffic", "traffic"),
    )

    edge: Mapped[_Bigint | None]
    traffic: Mapped[str] = mapped_column(ForeignKey(Traffic.name, onupdate="CASCADE", ondelete="CASCADE"))
    forward: Mapped[bool | None]
    keyword: Mapped[str | None]
    id: Mapped[_Serial]

    profile: Mapped[Traffic] = relationship()


class Keyword(Base):
    """A keyword that some edge has had. Triggers add these."""

    __tablename__ = "keyword"

    name: Mapped[str] = mapped_column(primary_key=True)
    bit: Mapped[int] = mapped_column(unique=True)


class Variable(Base):
    """A kind of weather. Its name is stored in lower case."""

    __tablename__ = "variable"

    name: Mapped[str] = mapped_column(primary_key=True)
    unit: Mapped[str | None]
    window_hours: Mapped[int] = mapped_column(server_default=text("168"))


class Forecast(Base):
    """A row of the writable view: one variable at one vertex for one UTC hour."""

    __tablename__ = "forecast"
    __table_args__ = ({"info": {"is_view": True}},)

    variable: Mapped[str] = mapped_column(ForeignKey(Variable.name), primary_key=True)
    vertex: Mapped[_Id] = mapped_column(ForeignKey(Vertex.id))
    valid_at: Mapped[datetime] = mapped_column(primary_key=True)
    value: Mapped[float]
    confidence: Mapped[float]

    # These also make a flush write the variable and the vertex first.
    of_variable: Mapped[Variable] = relationship()
    at_vertex: Mapped[Vertex] = relationship()


class Ceiling(Base):
    """The most that any query may take, in one row that only the owner can update."""

    __tablename__ = "ceiling"

    only_row: Mapped[_OnlyRow]
    max_labels: Mapped[int] = mapped_column(server_default=text("20000000"))
    cache_mb: Mapped[int] = mapped_column(server_default=text("16384"))


class Plan(Base):
    """A revision of a stored plan. It is for reading: `db.plans` and `prao_plan` write it."""

    __tablename__ = "plan"

    name: Mapped[str] = mapped_column(primary_key=True)
    revision: Mapped[_Key]
    made_at: Mapped[_Now]
    made_by: Mapped[_Role]
    version: Mapped[str]
    request: Mapped[dict[str, Any]] = mapped_column(JSONB)
    remedy: Mapped[str | None]
    status: Mapped[str]
    reason: Mapped[str | None]
    depart_at: Mapped[datetime]
    arrive_at: Mapped[datetime | None]
    deadline: Mapped[datetime | None]
    length_m: Mapped[float | None]
    legs: Mapped[int]
    warnings: Mapped[list[str]]
    notices: Mapped[list[str]]
    forecasts: Mapped[list[Any]] = mapped_column(JSONB)
    feeds: Mapped[list[Any]] = mapped_column(JSONB)
    geom: Mapped[_Shape | None] = mapped_column(_geometry("MULTILINESTRING"))


class PlanPosition(Base):
    """Where a plan's vehicle was. It is for reading: `db.plans` and `prao_report_position` write it."""

    __tablename__ = "plan_position"
    __table_args__ = (_of_a_plan(), Index("plan_position_in_time", "name", "revision", "at"))

    id: Mapped[_Serial]
    name: Mapped[str]
    revision: Mapped[int]
    at: Mapped[datetime]
    geom: Mapped[_Shape] = mapped_column(_geometry("POINT"), nullable=False)
    driver: Mapped[dict[str, Any] | None] = mapped_column(JSONB)
    leg: Mapped[int | None]
    off_m: Mapped[float | None]
    late_s: Mapped[float | None]
    arrived: Mapped[bool]
    reported_at: Mapped[_Now]
    reported_by: Mapped[_Role]


class PlanEnd(Base):
    """A revision that is no longer checked."""

    __tablename__ = "plan_end"
    __table_args__ = (_of_a_plan(),)

    name: Mapped[str] = mapped_column(primary_key=True)
    revision: Mapped[_Key]
    ended_at: Mapped[_Now]
    ended_by: Mapped[_Role]


class _Private(Base):
    __abstract__ = True
    __table_args__: Any = _PRIVATE


class _State(_Private):
    __tablename__ = "state"

    only_row: Mapped[_OnlyRow]
    build_token: Mapped[_ZeroAtFirst]
    network_token: Mapped[_ZeroAtFirst]
    built_at: Mapped[datetime | None]
    fanout: Mapped[int | None]
    height: Mapped[int | None]
    next_key: Mapped[int | None]
    pivot_count: Mapped[int | None]
    broken_potentials: Mapped[list[int]] = mapped_column(server_default=_EMPTY)
    built_vertices: Mapped[int | None]
    added_vertices: Mapped[_ZeroAtFirst]
    edited_edges: Mapped[_ZeroAtFirst]
    highest_edge: Mapped[_ZeroAtFirst]
    has_turns: Mapped[bool] = mapped_column(server_default=text("false"))
    imported_for: Mapped[dict[str, Any] | None] = mapped_column(JSONB)
    has_closures: Mapped[bool] = mapped_column(server_default=text("false"))
    has_import_record: Mapped[bool] = mapped_column(server_default=text("false"))
    feeds_as_of: Mapped[datetime | None]
    knows_islands: Mapped[bool] = mapped_column(server_default=text("false"))
    has_build_record: Mapped[bool] = mapped_column(server_default=text("false"))
    has_traffic: Mapped[bool] = mapped_column(server_default=text("false"))
    has_timed_turns: Mapped[bool] = mapped_column(server_default=text("false"))


class _ClosurePiece(_Private):
    __tablename__ = "closure_piece"
    __table_args__ = (Index("closure_piece_piece", "piece", postgresql_using="gist"), _PRIVATE)

    closure: Mapped[_Id]
    ordinal: Mapped[_Key]
    piece: Mapped[_Shape] = mapped_column(Geometry(None, spatial_index=False), nullable=False)


class _BuiltEdge(_Private):
    __tablename__ = "built_edge"
    __table_args__ = (Index("built_edge_eased", "edge", postgresql_where=text("eased")), _PRIVATE)

    edge: Mapped[_Id]
    source_key: Mapped[int | None]
    target_key: Mapped[int | None]
    cost: Mapped[float | None]
    reverse_cost: Mapped[float | None]
    keywords: Mapped[list[str] | None]
    eased: Mapped[bool] = mapped_column(server_default=text("true"))


class _ImportedRule(_Private):
    __tablename__ = "imported_rule"

    digest: Mapped[UUID] = mapped_column(primary_key=True)


class _ImportedEdge(_Private):
    __tablename__ = "imported_edge"

    edge: Mapped[_Id]
    cost: Mapped[float | None]
    reverse_cost: Mapped[float | None]
    keywords: Mapped[list[str]] = mapped_column(server_default=_EMPTY)
    name: Mapped[str | None]


class _EdgeSign(_Private):
    __tablename__ = "edge_sign"

    edge: Mapped[_Id]
    road_number: Mapped[str | None]
    exit_number: Mapped[str | None]
    toward: Mapped[str | None]
    back_toward: Mapped[str | None]
    is_roundabout: Mapped[bool]
    left_out_exits: Mapped[int]


class _WeatherState(_Private):
    __tablename__ = "weather_state"

    only_row: Mapped[_OnlyRow]
    weather_token: Mapped[_ZeroAtFirst]


class _Turn(_Private):
    __tablename__ = "turn"

    only_row: Mapped[_OnlyRow]


class _LeftOutRoad(_Private):
    __tablename__ = "left_out_road"
    __table_args__ = (_gist("left_out_road", "geom"), _PRIVATE)

    id: Mapped[_Key]
    reason: Mapped[str]
    holds_points: Mapped[bool]
    name: Mapped[str | None]
    geom: Mapped[_Shape] = mapped_column(_geometry("LINESTRING"), nullable=False)
    keywords: Mapped[list[str]] = mapped_column(server_default=_EMPTY)


class _LeftOutLink(_Private):
    __tablename__ = "left_out_link"

    vertex: Mapped[_Id]
    neighbour: Mapped[_Id]
    road: Mapped[int]
    kind: Mapped[str | None]


class _Place(_Private):
    __tablename__ = "place"
    __table_args__ = (Index("place_leaf", text("(key >> 6)")), _PRIVATE)

    vertex: Mapped[_Id]
    key: Mapped[int]
    leads_out: Mapped[bool] = mapped_column(server_default=text("false"))
    leads_in: Mapped[bool] = mapped_column(server_default=text("false"))


class _Leaf(_Private):
    __tablename__ = "leaf"

    id: Mapped[_Key]
    words: Mapped[int]
    first_arc: Mapped[list[int]]
    heads: Mapped[list[int]]
    costs_us: Mapped[list[float]]
    edges: Mapped[_Bigints]
    forward: Mapped[list[bool]]
    bitmaps: Mapped[_Bigints]
    limited: Mapped[list[int] | None]
    limits: Mapped[list[float] | None]
    restricted: Mapped[_Bigints | None]
    closable: Mapped[_Bigint | None]


class _Pivot(_Private):
    __tablename__ = "pivot"

    ordinal: Mapped[_Key]
    vertex: Mapped[_Bigint]


class _Potential(_Private):
    __tablename__ = "potential"

    leaf: Mapped[_Key]
    by_slot: Mapped[list[int]]
    lowest: Mapped[list[int]]


class _Hierarchy(_Private):
    __tablename__ = "hierarchy"

    id: Mapped[_Key]
    keywords: Mapped[list[str]]
    token: Mapped[_Bigint | None]
    lack: Mapped[str | None]
    excluded: Mapped[_ZeroAtFirst]
    upper_blocks: Mapped[int] = mapped_column(server_default=text("0"))
    far_us: Mapped[float] = mapped_column(server_default=text("0"))
    suspended: Mapped[bool] = mapped_column(server_default=text("false"))
    top_speed_kmh: Mapped[float | None]


class _HierarchyBlock(_Private):
    __tablename__ = "hierarchy_block"

    hierarchy: Mapped[_Key]
    upward: Mapped[bool] = mapped_column(primary_key=True)
    block: Mapped[_Key]
    first_arc: Mapped[list[int]]
    heads: Mapped[list[int]]
    costs_ms: Mapped[list[int]]


class _Gain(_Private):
    __tablename__ = "gain"

    edge: Mapped[_Id]
    on_pivots_us: Mapped[float]
    on_hierarchies_us: Mapped[list[float]]
    key: Mapped[int]
    potentials: Mapped[list[int]]


class _GainClimb(_Private):
    __tablename__ = "gain_climb"

    edge: Mapped[_Id]
    hierarchy: Mapped[_Key]
    upward: Mapped[bool] = mapped_column(primary_key=True)
    ids: Mapped[list[int]]
    times_ms: Mapped[list[float]]


class _Node(_Private):
    __tablename__ = "node"
    __table_args__ = (_gist("node", "mbr"), _PRIVATE)

    level: Mapped[_Key]
    ordinal: Mapped[_Key]
    token: Mapped[_Bigint]
    vertex_count: Mapped[int]
    least_us: Mapped[float | None]
    greatest_us: Mapped[float | None]
    shared_bitmap: Mapped[list[int] | None] = mapped_column(ARRAY(BigInteger))
    links: Mapped[list[int]]
    mbr: Mapped[WKBElement | None] = mapped_column(_geometry("GEOMETRY"))


class _WeatherWindow(_Private):
    __tablename__ = "weather_window"

    id: Mapped[int] = mapped_column(Identity(always=True), primary_key=True)
    name: Mapped[str] = mapped_column(ForeignKey(Variable.name, onupdate="CASCADE", ondelete="CASCADE"), unique=True)
    hours: Mapped[list[int]] = mapped_column(server_default=_EMPTY)
    tokens: Mapped[_Bigints] = mapped_column(server_default=_EMPTY)
    written_at: Mapped[datetime | None]
    has_runs: Mapped[bool] = mapped_column(server_default=text("false"))
    begun_hours: Mapped[list[int]] = mapped_column(server_default=_EMPTY)


class _Weather(_Private):
    __tablename__ = "weather"

    variable: Mapped[_Key]
    hour: Mapped[_Key]
    leaf: Mapped[_Key]
    readings: Mapped[list[float] | None]
    confidences: Mapped[list[float] | None]
    present: Mapped[_Bigint | None]
    least_value: Mapped[float | None]
    greatest_value: Mapped[float | None]
    lowest: Mapped[float | None]
    highest: Mapped[float | None]
    least_confidence: Mapped[float | None]
    greatest_confidence: Mapped[float | None]
    lows: Mapped[list[float] | None]
    highs: Mapped[list[float] | None]
    scale: Mapped[float | None]
    value_steps: Mapped[bytes | None]
    low_steps: Mapped[bytes | None]
    high_steps: Mapped[bytes | None]
    confidence_steps: Mapped[bytes | None]
    road_keys: Mapped[list[int] | None]
    road_edges: Mapped[_Bigints | None]
    road_lows: Mapped[list[float] | None]
    road_highs: Mapped[list[float] | None]
    road_gaps: Mapped[list[bool] | None]


class _NodeWeather(_Private):
    __tablename__ = "node_weather"

    variable: Mapped[_Key]
    hour: Mapped[_Key]
    level: Mapped[_Key]
    ordinal: Mapped[_Key]
    least_value: Mapped[float]
    greatest_value: Mapped[float]
    least_confidence: Mapped[float]
    greatest_confidence: Mapped[float]
    covered: Mapped[int]
    lowest: Mapped[float]
    highest: Mapped[float]
    gaps: Mapped[bool]


class _ForecastRun(_Private):
    __tablename__ = "forecast_run"

    variable: Mapped[int] = mapped_column(ForeignKey(_WeatherWindow.id, ondelete="CASCADE"), primary_key=True)
    hour: Mapped[_Key]
    oldest: Mapped[datetime]
    newest: Mapped[datetime]


class _SurveyedHour(_Private):
    __tablename__ = "surveyed_hour"

    variable: Mapped[int] = mapped_column(ForeignKey(_WeatherWindow.id, ondelete="CASCADE"), primary_key=True)
    hour: Mapped[_Key]
    least_km: Mapped[float]


class _SourceStep(_Private):
    __tablename__ = "source_step"

    variable: Mapped[int] = mapped_column(ForeignKey(_WeatherWindow.id, ondelete="CASCADE"), primary_key=True)
    field: Mapped[bytes] = mapped_column(primary_key=True)
    issued_s: Mapped[_Id]
    member: Mapped[_Key]
    start_s: Mapped[_Id]
    end_s: Mapped[_Id]
    readings: Mapped[bytes | None]


class _Feed(_Private):
    __tablename__ = "feed"

    name: Mapped[str] = mapped_column(primary_key=True)
    published: Mapped[bool]
    as_of: Mapped[datetime]


class _Zone(_Private):
    __tablename__ = "zone"

    id: Mapped[UUID] = mapped_column(primary_key=True, server_default=text("gen_random_uuid()"))
    codes: Mapped[list[str]]
    area: Mapped[_Shape] = mapped_column(Geometry(None, spatial_index=False), nullable=False)


class _SupersededAlert(_Private):
    __tablename__ = "superseded_alert"

    key: Mapped[str] = mapped_column(primary_key=True)
    successor: Mapped[str | None]
    noted_at: Mapped[datetime] = mapped_column(server_default=text("now()"))


class _PlanLeg(_Private):
    __tablename__ = "plan_leg"
    __table_args__ = (_of_a_plan(), _PRIVATE)

    name: Mapped[str] = mapped_column(primary_key=True)
    revision: Mapped[_Key]
    leg: Mapped[_Key]
    edges: Mapped[_Bigints | None]
    forward: Mapped[list[bool] | None]
    from_x: Mapped[float | None]
    to_x: Mapped[float | None]
    end_vertex: Mapped[_Bigint | None]
    service_s: Mapped[float]
    waits: Mapped[list[Any]] = mapped_column(JSONB)
    local_arcs: Mapped[_Bigints]
    trip: Mapped[dict[str, Any]] = mapped_column(JSONB)
    steps: Mapped[list[Any]] = mapped_column(JSONB)
    lines: Mapped[_Shape | None] = mapped_column(_geometry("MULTILINESTRING"))
    ends: Mapped[_Shape] = mapped_column(_geometry("MULTIPOINT"), nullable=False)


class _PlanHeadway(_Private):
    __tablename__ = "plan_headway"

    position: Mapped[int] = mapped_column(BigInteger, ForeignKey(PlanPosition.id, ondelete="CASCADE"), primary_key=True)
    headway: Mapped[dict[str, Any]] = mapped_column(JSONB)


class _StagedForecast(_Private):
    __tablename__ = "staged_forecast"
    __table_args__ = ({**_PRIVATE, "prefixes": ["UNLOGGED"]},)

    variable: Mapped[int]
    hour: Mapped[int]
    vertex: Mapped[_Bigint | None]
    removal: Mapped[bool]
    value: Mapped[float]
    confidence: Mapped[float]

    # The table has no key, and the mapper wants one.
    __mapper_args__ = {"primary_key": ["variable", "hour", "vertex", "removal"]}  # noqa: RUF012
