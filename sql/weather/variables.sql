-- Weather variables and their sliding windows.

CREATE FUNCTION prao_internal.tidy_variable() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    NEW.name := prao_internal.fold(NEW.name);
    NEW.unit := nullif(btrim(NEW.unit), '');
    IF NEW.name ~ '^$|[<>=]' THEN
        PERFORM prao_internal.refuse(format('a variable cannot be named %L', NEW.name),
                                     'Use a word such as wind, with no <, > or =.', '23514');
    END IF;
    IF OLD.unit IS NOT NULL AND prao_internal.unit_name(OLD.unit) IS DISTINCT FROM prao_internal.unit_name(NEW.unit)
        AND EXISTS (SELECT FROM prao_internal.weather_window WHERE name = OLD.name AND hours <> '{}') THEN
        PERFORM prao_internal.refuse(
            format('%s holds forecasts in %s, so its unit cannot become %L', OLD.name, OLD.unit, NEW.unit),
            'Delete its forecasts first, or keep the unit: limits and loads are converted to it.', '23514');
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION prao_internal.match_windows_to_variables() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        INSERT INTO prao_internal.weather_window (name)
        SELECT name FROM prao.variable EXCEPT SELECT name FROM prao_internal.weather_window;
    ELSE
        DELETE FROM prao_internal.weather WHERE variable NOT IN (SELECT id FROM prao_internal.weather_window);
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER lock_first BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON prao.variable
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.queue_for('weather');
CREATE TRIGGER zz_tidy BEFORE INSERT OR UPDATE ON prao.variable
    FOR EACH ROW EXECUTE FUNCTION prao_internal.tidy_variable();
CREATE TRIGGER open_windows AFTER INSERT ON prao.variable
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.match_windows_to_variables();
CREATE TRIGGER drop_forecasts AFTER DELETE OR TRUNCATE ON prao_internal.weather_window
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.match_windows_to_variables();

-- The same for names that can only mean the same weather. Rain is not precipitation, nor snow its depth. A plural
-- needs three letters before its s, which keeps codes such as ta and tas apart.
CREATE FUNCTION prao_internal.plain_name(name text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce('{
        "windspeed": "wind", "windgust": "gust", "gustspeed": "gust", "windgustspeed": "gust", "temp": "temperature",
        "airtemp": "temperature", "airtemperature": "temperature", "precip": "precipitation", "rainfall": "rain",
        "relativehumidity": "humidity", "dewpointtemperature": "dewpoint"
    }'::jsonb ->> joined, joined)
    FROM regexp_replace(name, '(?<=[a-z]{3})ies$', 'y') singular_in_y,
         regexp_replace(singular_in_y, '(?<=ss|sh|x)es$|(?<=[a-z]{2}[a-rt-z])s$', '') singular,
         regexp_replace(singular, '(?<=[a-z])[-_ ]+(?=[a-z])', '', 'g') joined
$$;

-- A limit names its variable `loosely`. A write does not, lest it overwrite another variable's forecast.
CREATE FUNCTION prao_internal.variable_named(
    typed text, loosely boolean DEFAULT false, OUT id integer, OUT name text, OUT unit text, OUT first_hour integer,
    OUT last_hour integer, OUT written_at timestamptz, OUT has_runs boolean)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    folded CONSTANT text := prao_internal.fold(typed);
    alike text[];
BEGIN
    SELECT w.id, w.name, (SELECT v.unit FROM prao.variable v WHERE v.name = folded),
           w.hours[1], w.hours[cardinality(w.hours)], w.written_at, w.has_runs
    INTO id, name, unit, first_hour, last_hour, written_at, has_runs
    FROM prao_internal.weather_window w WHERE w.name = folded;
    IF NOT FOUND THEN
        alike := ARRAY(SELECT v.name FROM prao.variable v
                       WHERE loosely AND prao_internal.plain_name(v.name) = prao_internal.plain_name(folded) ORDER BY 1);
        IF cardinality(alike) = 1 THEN
            SELECT * INTO id, name, unit, first_hour, last_hour, written_at, has_runs
            FROM prao_internal.variable_named(alike[1]);
            RETURN;
        ELSIF alike <> '{}' THEN
            PERFORM prao_internal.refuse(
                format('the weather variable %L could be %s', typed, array_to_string(alike, ' or ')), 'Give its exact name.');
        END IF;
        PERFORM prao_internal.refuse(
            format('there is no weather variable %L; held: %s', typed,
                   coalesce((SELECT string_agg(v.name, ', ' ORDER BY v.name) FROM prao.variable v), 'none')),
            concat('Did you mean ' || prao_internal.near_misses(folded, ARRAY(SELECT v.name FROM prao.variable v)) || '? ',
                   'Load a forecast with `prao forecast load`, or add the variable to prao.variable.'));
    END IF;
END $$;

CREATE FUNCTION prao_internal.whole_hour(valid_at timestamptz) RETURNS integer LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF (valid_at BETWEEN '0001-01-01Z' AND '9999-01-01Z' AND valid_at = date_trunc('hour', valid_at, 'UTC'))
        IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('valid_at %L is not on the hour, in UTC', valid_at),
                                     'Round it with date_trunc(''hour'', valid_at, ''UTC'').');
    END IF;
    RETURN prao_internal.hour_of(valid_at);
END $$;

-- Makes room for a write of these hours, or refuses it.
CREATE FUNCTION prao_internal.slide_window(variable_id integer, earliest integer, latest integer) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    present CONSTANT integer := prao_internal.hour_of(now());
    held record;
    oldest_kept integer;
BEGIN
    SELECT v.name, v.window_hours, w.hours, w.hours[cardinality(w.hours)] AS newest INTO held
    FROM prao_internal.weather_window w JOIN prao.variable v USING (name) WHERE w.id = variable_id;
    oldest_kept := greatest(latest, held.newest) - held.window_hours + 1;
    IF latest - earliest >= held.window_hours THEN
        PERFORM prao_internal.refuse(
            format('this write spans %s hours, and the window of %s is %s',
                   latest - earliest + 1, held.name, held.window_hours),
            'Check the dates, or raise window_hours in prao.variable.');
    ELSIF earliest < oldest_kept THEN
        PERFORM prao_internal.refuse(
            format('%s is before the window of %s, which starts at %s',
                   prao_internal.utc(prao_internal.hour_start(earliest)), held.name,
                   prao_internal.utc(prao_internal.hour_start(oldest_kept))),
            'Check the date, raise window_hours in prao.variable, or delete the later hours from prao.forecast.');
    ELSIF present BETWEEN held.hours[1] AND held.newest AND present < oldest_kept THEN
        PERFORM prao_internal.refuse(
            format('writing %s would drop the current hour from the %s-hour window of %s',
                   prao_internal.utc(prao_internal.hour_start(latest)), held.window_hours, held.name),
            'Check the date, or raise window_hours in prao.variable.');
    ELSIF held.hours[1] < oldest_kept THEN
        DELETE FROM prao_internal.weather WHERE variable = variable_id AND hour < oldest_kept;
    END IF;
    UPDATE prao_internal.weather_window SET written_at = now()
    WHERE id = variable_id AND written_at IS DISTINCT FROM now();
END $$;
