-- A plan as its stops and passages in time, and the forecast along them.

CREATE FUNCTION prao_internal.stretches(a prao_internal.answer) RETURNS SETOF prao_internal.stretch LANGUAGE sql STABLE AS $$
    SELECT p.seq::integer, s.is_stop, CASE WHEN NOT s.is_stop OR p.from_x > 0 THEN p.edge END,
           CASE WHEN s.is_stop AND p.from_x = 0
                THEN prao_internal.keywords_round((SELECT key FROM prao_internal.place WHERE vertex = p.tail)) ELSE p.keywords END,
           (SELECT key FROM prao_internal.place WHERE vertex = p.tail),
           (SELECT key FROM prao_internal.place WHERE vertex = p.head), p.from_x, s.to_x, s.begin_us, s.lasts_us
    FROM prao_internal.passages(a.edges, a.forward, a.from_x, a.to_x) p, prao_internal.times(a, p.seq),
         LATERAL (VALUES (true, enter_us - wait_us, wait_us, p.from_x), (false, enter_us, leave_us - enter_us, p.to_x)
                 ) s (is_stop, begin_us, lasts_us, to_x)
    WHERE p.cost >= 0 AND (s.lasts_us > 0 OR NOT s.is_stop)
$$;

CREATE FUNCTION prao_internal.applies(lim prao_internal.weather_limit, keywords text[]) RETURNS boolean
LANGUAGE sql IMMUTABLE RETURN lim.keyword IS NULL OR lim.keyword = ANY (keywords);

-- How far past a limit the forecast is at the two ends of the part of a stretch in one hour. Where only one end of
-- the edge has a forecast, that stands for the whole, and is not `held`.
CREATE FUNCTION prao_internal.excess_along(
    lim prao_internal.weather_limit, at_hour integer, s prao_internal.stretch, from_us float8, until_us float8)
RETURNS TABLE (from_excess float8, until_excess float8, held boolean) LANGUAGE sql STABLE AS $$
    SELECT tail + (head - tail) * (s.from_x + (s.to_x - s.from_x) * coalesce((from_us - s.begin_us) / nullif(s.lasts_us, 0), 0)),
           tail + (head - tail) * (s.from_x + (s.to_x - s.from_x) * coalesce((until_us - s.begin_us) / nullif(s.lasts_us, 0), 1)),
           held AND tail_confidence > 0 AND head_confidence > 0
    FROM prao_internal.samples(lim, at_hour, s.edge, s.tail_key, s.head_key),
         LATERAL (SELECT CASE WHEN tail_confidence > 0 THEN tail_excess WHEN head_confidence > 0 THEN head_excess END,
                         CASE WHEN head_confidence > 0 THEN head_excess WHEN tail_confidence > 0 THEN tail_excess END
                 ) ends (tail, head)
$$;

-- A limit in the unit that it was typed in. `per_unit` turns a difference in the variable's unit into that.
CREATE FUNCTION prao_internal.as_typed(lim prao_internal.weather_limit)
RETURNS TABLE (variable text, threshold float8, unit text, per_unit float8) LANGUAGE sql STABLE AS $$
    SELECT name, coalesce(prao_internal.converted(exact, back), exact::float8), lim.unit, coalesce(back[1] / back[3], 1)
    FROM (SELECT name, round(lim.threshold::numeric, 30),
                 prao_internal.conversion((SELECT unit FROM prao.variable WHERE name = w.name), name, nullif(lim.unit, ''))
          FROM prao_internal.weather_window w WHERE id = lim.variable OFFSET 0) held (name, exact, back)
$$;
