-- The landings in each imported assessment, or its catch, for stocks whose code is no alias.
-- returns: stock text, analysis text, version int, year int, value float
SELECT s.code AS stock, e.assessment AS analysis, e.assessment_year AS version, e.year, e.value
FROM estimate AS e
JOIN current_load AS l ON l.id = e.load_id
JOIN stock AS s ON s.id = e.stock_id
WHERE e.quantity IN ('landings', 'catch') AND e.value > 0 AND e.year IS NOT NULL AND e.label IS NULL
  AND s.code NOT IN (SELECT alias FROM stock_alias)
