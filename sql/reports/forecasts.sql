-- The coverage and freshness of the forecasts.

\qecho Forecasts
SELECT * FROM prao.forecast_summary;
\qecho Runs
SELECT * FROM public.prao_forecast_runs();
\qecho By day
SELECT variable, date_trunc('day', valid_at) AS day, count(*) AS hours, min(coverage_pct) AS coverage_pct,
       round(min(least_value)::numeric, 2) AS least_value, round(max(greatest_value)::numeric, 2) AS greatest_value,
       round(min(least_confidence)::numeric, 2) AS least_confidence
FROM prao.forecast_hours GROUP BY 1, 2 ORDER BY 1, 2;
