-- A trip merged by road name, with its times, stops and risk, and then its directions.
-- Needs: source target
-- Takes: avoid avoid_weather alpha depart_at wait cautious avoid_area options

\ir include/trip_arguments.sql
SELECT public.prao_trip(:prao_arguments)::text AS prao_found \gset
\qecho Trip
SELECT status, date_trunc('second', depart_at) AS depart_at, date_trunc('second', arrive_at) AS arrive_at,
       make_interval(secs => round(travel_s)) AS takes, make_interval(secs => ceil(wait_s)) AS stops,
       round(length_m::numeric / 1000, 1) AS length_km, round(max_risk::numeric, 3) AS max_risk,
       make_interval(secs => ceil(unknown_s)) AS no_forecast, reason
FROM (SELECT (:'prao_found'::prao.trip).*) trip;
SELECT stats -> 'warnings' <> '[]' OR stats -> 'notices' <> '[]' AS prao_remarked FROM (SELECT (:'prao_found'::prao.trip).*) trip \gset
\if :prao_remarked
\qecho Warnings and notices
SELECT kind, remark
FROM unnest('{warning, notice}'::text[]) kind, jsonb_array_elements_text((:'prao_found'::prao.trip).stats -> (kind || 's')) remark;
\endif
\qecho Itinerary
SELECT seq, stop, enter_at, coalesce(name, '(unnamed)') AS road, takes, length_km,
       coalesce(round(risk::numeric, 3)::text, 'unknown') AS risk
FROM public.prao_itinerary(ARRAY(SELECT public.prao_route(:prao_arguments)));
SELECT coalesce((:'prao_found'::prao.trip).stats -> 'stops' <> '[]', false) AS prao_stops \gset
\if :prao_stops
\qecho Stops
SELECT seq AS before_step, why, name AS place, make_interval(secs => round(wait_s)) AS lasts, rest AS counts_as,
       make_interval(secs => spare_s) AS driving_left
FROM jsonb_to_recordset((:'prao_found'::prao.trip).stats -> 'stops')
     AS stops (seq integer, why text, name text, wait_s float8, rest text, spare_s float8);
\endif
\unset prao_stops
SELECT (:'prao_found'::prao.trip).stats ? 'slowed' AS prao_slowed \gset
\if :prao_slowed
\qecho Slowed
SELECT first_seq AS from_step, last_seq AS to_step, coalesce(name, '(unnamed)') AS road, cause,
       make_interval(secs => round(lost_s)) AS loses
FROM jsonb_to_recordset((:'prao_found'::prao.trip).stats -> 'slowed')
     AS slowed (first_seq integer, last_seq integer, name text, cause text, lost_s float8);
\endif
\unset prao_slowed
\qecho Directions
SELECT seq, date_trunc('second', at) AS at, instruction, round(length_m::numeric / 1000, 2) AS then_km
FROM public.prao_directions(:'prao_found'::prao.trip);
\unset prao_arguments
\unset prao_found
\unset prao_remarked
