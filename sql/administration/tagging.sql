-- Keywords from shapes.

CREATE FUNCTION prao_internal.set_keyword(area geometry, keyword text, present boolean) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    word CONSTANT text := prao_internal.fold(keyword);
    touched bigint[];
    changed bigint;
BEGIN
    IF area IS NULL THEN
        PERFORM prao_internal.refuse('the area is NULL', 'Pass a polygon. Check that its subquery finds a row.');
    ELSIF coalesce(word, '') = '' THEN
        PERFORM prao_internal.refuse('the keyword is empty', 'Name one, such as metropolitan.');
    END IF;
    -- First, so that no other writer moves an edge between finding it and tagging it.
    PERFORM prao_internal.take_turn();
    touched := prao_internal.edges_touching(area);
    IF touched = '{}' THEN
        RAISE WARNING '%', prao_internal.missed_roads(area, 'the area');
    END IF;
    UPDATE prao.edge e
    SET keywords = CASE WHEN present THEN e.keywords || word ELSE array_remove(e.keywords, word) END
    WHERE e.id = ANY (touched) AND (word = ANY (e.keywords)) <> present;
    GET DIAGNOSTICS changed = ROW_COUNT;
    RETURN changed;
END $$;
COMMENT ON FUNCTION prao_internal.set_keyword IS 'The body of prao_tag_area and prao_untag_area.';

-- PL/pgSQL records no dependency on the private function, which every upgrade drops.
CREATE OR REPLACE FUNCTION public.prao_tag_area(geom geometry, keyword text) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN prao_internal.set_keyword(geom, keyword, present => true);
END $$;
COMMENT ON FUNCTION public.prao_tag_area IS
    'Adds a keyword to every edge that touches an area, and returns the number of edges changed.';

CREATE OR REPLACE FUNCTION public.prao_untag_area(geom geometry, keyword text) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN prao_internal.set_keyword(geom, keyword, present => false);
END $$;
COMMENT ON FUNCTION public.prao_untag_area IS
    'Removes a keyword from every edge that touches an area, and returns the number of edges changed.';
