-- The functions, triggers and views, in the order that each install makes them.

-- What the other topics share
\ir common/types.sql
\ir common/fleet_types.sql
\ir common/text.sql
\ir common/warnings.sql
\ir common/clock.sql
\ir common/units.sql
\ir common/lines.sql
\ir common/locks.sql
\ir common/progress.sql

-- The tree, and the triggers that keep it exact under road edits
\ir index/dangerous_goods.sql
\ir index/rules.sql
\ir index/closures.sql
\ir index/tree.sql
\ir index/import_record.sql
\ir index/islands.sql
\ir index/rebuild.sql
\ir index/hierarchy.sql
\ir index/gains.sql
\ir index/build_record.sql
\ir index/edge_edits.sql
\ir index/vertex_edits.sql
\ir index/keywords.sql
\ir index/closure_edits.sql
\ir index/turn_schedules.sql
\ir index/traffic.sql
\ir index/rule_edits.sql
\ir index/signs.sql

-- Windows, writes and aggregates
\ir weather/variables.sql
\ir weather/rows.sql
\ir weather/samples.sql
\ir weather/aggregates.sql
\ir weather/runs.sql
\ir weather/writes.sql
\ir weather/edited_edges.sql
\ir weather/sites.sql
\ir weather/put_forecast.sql
\ir weather/forecast_view.sql

-- From a caller's arguments to a query
\ir query/places.sql
\ir query/areas.sql
\ir query/blockages.sql
\ir query/spots.sql
\ir query/stubs.sql
\ir query/snapping.sql
\ir query/under_way.sql
\ir query/points.sql
\ir query/vehicle.sql
\ir query/timing.sql
\ir query/local_access.sql
\ir query/options.sql
\ir query/obstacles.sql
\ir query/pace.sql
\ir query/weights.sql
\ir query/hours.sql
\ir query/feed_age.sql
\ir query/arguments.sql
\ir query/matrix_ends.sql
\ir query/reach_plan.sql
\ir query/given_paths.sql

-- From an engine's timed plan to rows and words
\ir results/passages.sql
\ir results/broken_rules.sql
\ir results/obstacles.sql
\ir results/stretches.sql
\ir results/truck_rules.sql
\ir results/slack.sql
\ir results/stops.sql
\ir results/reasons.sql
\ir results/planned_stops.sql
\ir results/remarks.sql
\ir results/slowdowns.sql
\ir results/trip.sql

-- The engine in PL/pgSQL, which gets no new rules
\ir frozen/refusals.sql
\ir frozen/risk.sql
\ir frozen/standing.sql
\ir frozen/leaves.sql
\ir frozen/turns.sql
\ir frozen/bounds.sql
\ir frozen/traversal.sql
\ir frozen/labels.sql
\ir frozen/earliest_arrival.sql
\ir frozen/all_paths.sql
\ir frozen/safe_intervals.sql
\ir frozen/target_bound.sql
\ir frozen/lookahead.sql
\ir frozen/schedule.sql
\ir frozen/stopping.sql
\ir frozen/planner.sql
\ir frozen/local_access.sql
\ir frozen/hindrances.sql
\ir frozen/slack.sql
\ir frozen/answers.sql
\ir frozen/matrix.sql
\ir frozen/roads_entered.sql
\ir frozen/reach.sql

-- What the Python engine reads, and the choice between the two
\ir engines/fetches.sql
\ir engines/roads.sql
\ir engines/clock.sql
\ir engines/plpython.sql
\ir engines/dispatch.sql

-- The routing functions
\ir calls/route.sql
\ir calls/tour_stops.sql
\ir calls/tour_windows.sql
\ir calls/tour_legs.sql
\ir calls/tour.sql
\ir calls/explain.sql
\ir calls/departures.sql
\ir calls/alternatives.sql
\ir calls/matrix.sql
\ir calls/reach.sql
\ir calls/outline.sql
\ir calls/reach_outline.sql
\ir calls/check_route.sql
\ir calls/trip_slack.sql

-- Stored plans
\ir plans/requests.sql
\ir plans/storing.sql
\ir plans/driver_clocks.sql
\ir plans/headway.sql
\ir plans/positions.sql
\ir plans/checking.sql
\ir plans/replanning.sql
\ir plans/announcing.sql
\ir calls/plan.sql

-- A twin for geography, of each function above that takes a point
\ir calls/geography.sql

-- Routing and plans, for a client that searches on its own side
\ir client/opening.sql
\ir client/trips.sql
\ir client/fleets.sql
\ir client/tours.sql
\ir client/plans.sql

-- From a finished trip to a driver's directions
\ir directions/course.sql
\ir directions/manoeuvres.sql
\ir directions/instructions.sql
\ir directions/directions.sql

-- Reports, layers and the map
\ir reporting/summaries.sql
\ir reporting/closed_edges.sql
\ir reporting/closures.sql
\ir reporting/typed_arguments.sql
\ir reporting/layers.sql
\ir reporting/itinerary.sql
\ir reporting/map.sql
\ir reporting/plans.sql

-- Tagging, checks and grants
\ir administration/tagging.sql
\ir administration/verify_leaves.sql
\ir administration/verify.sql
\ir administration/doctor.sql
\ir administration/grants.sql
