-- Units. Conversions are done in decimal, so 40 mph is the same number wherever it is converted.

-- An unknown unit is kept as it is written, and converts only to itself.
CREATE FUNCTION prao_internal.unit_name(unit text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce('{
    "m/s": "m/s", "ms-1": "m/s", "m.s-1": "m/s", "mps": "m/s", "m/sec": "m/s", "meters/second": "m/s",
    "metres/second": "m/s", "meterspersecond": "m/s", "metrespersecond": "m/s",
    "km/h": "km/h", "kmh": "km/h", "kph": "km/h", "kmph": "km/h", "kmh-1": "km/h", "km/hr": "km/h",
    "mph": "mph", "mp/h": "mph", "mi/h": "mph", "milesperhour": "mph",
    "kn": "kn", "kt": "kn", "kts": "kn", "knot": "kn", "knots": "kn", "ft/s": "ft/s", "fts-1": "ft/s",
    "c": "°C", "degc": "°C", "degreec": "°C", "degreesc": "°C", "celsius": "°C", "degreecelsius": "°C",
    "degreescelsius": "°C",
    "f": "°F", "degf": "°F", "degreef": "°F", "degreesf": "°F", "fahrenheit": "°F", "degreesfahrenheit": "°F",
    "k": "K", "degk": "K", "kelvin": "K",
    "mm": "mm", "millimetres": "mm", "millimeters": "mm", "kgm-2": "mm", "kg.m-2": "mm", "kg/m2": "mm",
    "cm": "cm", "centimetres": "cm", "centimeters": "cm",
    "m": "m", "metre": "m", "metres": "m", "meter": "m", "meters": "m", "mofwaterequivalent": "m",
    "km": "km", "kilometres": "km", "kilometers": "km", "in": "in", "inch": "in", "inches": "in",
    "ft": "ft", "foot": "ft", "feet": "ft", "mi": "mi", "mile": "mi", "miles": "mi", "percent": "%"
}'::jsonb ->> prao_internal.fold(translate(unit, '°º˚ *^_', '')), nullif(btrim(unit), ''));

-- [quantity, scale, offset], to a base in which every factor is a finite decimal.
CREATE FUNCTION prao_internal.unit_scale(unit_name text) RETURNS jsonb LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN '{
    "km/h": ["speed", 1, 0], "m/s": ["speed", 3.6, 0], "mph": ["speed", 1.609344, 0],
    "kn": ["speed", 1.852, 0], "ft/s": ["speed", 1.09728, 0],
    "°F": ["temperature", 1, 0], "°C": ["temperature", 1.8, 32], "K": ["temperature", 1.8, -459.67],
    "m": ["length", 1, 0], "mm": ["length", 0.001, 0], "cm": ["length", 0.01, 0], "km": ["length", 1000, 0],
    "in": ["length", 0.0254, 0], "ft": ["length", 0.3048, 0], "mi": ["length", 1609.344, 0]
}'::jsonb -> unit_name;

-- {scale, shift, divisor} from a unit to a variable's, or NULL where they are the same.
CREATE FUNCTION prao_internal.conversion(unit text, variable text, variable_unit text) RETURNS numeric[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    given jsonb;
    held jsonb;
BEGIN
    IF unit IS NOT DISTINCT FROM variable_unit THEN
        RETURN NULL;
    END IF;
    unit := prao_internal.unit_name(unit);
    IF unit = prao_internal.unit_name(variable_unit) THEN
        RETURN NULL;
    END IF;
    given := prao_internal.unit_scale(unit);
    held := prao_internal.unit_scale(prao_internal.unit_name(variable_unit));
    IF given -> 0 = held -> 0 THEN
        RETURN ARRAY[(given -> 1)::numeric, (given -> 2)::numeric - (held -> 2)::numeric, (held -> 1)::numeric];
    END IF;
    RAISE 'cannot convert % to %', quote_literal(unit),
        format('%s, %s', variable, coalesce('which is in ' || variable_unit, 'which has no unit'))
        USING ERRCODE = 'invalid_parameter_value',
              HINT = coalesce('Use ' || variable_unit || ', or another unit of the same quantity.',
                              'Leave the unit off, or give the variable one in prao.variable.');
END $$;

-- The zero only widens the quotient to 30 places, so that the cast alone rounds.
CREATE FUNCTION prao_internal.converted(amount numeric, conversion numeric[]) RETURNS float8
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (amount * conversion[1] + conversion[2] + 0e-30) / conversion[3];
