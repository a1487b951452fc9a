-- The series of ICES's assessments of a range of stocks, under any of their codes.
-- returns: stock text, version int, quantity text, unit text, reported_unit text, greatest float
WITH chosen_code AS (
    SELECT id, code FROM stock
    WHERE id BETWEEN :first_stock AND :last_stock AND code NOT IN (SELECT alias FROM stock_alias)
    UNION ALL
    SELECT former.id, s.code
    FROM stock AS s
    JOIN stock_alias AS a ON a.stock_id = s.id
    JOIN stock AS former ON former.code = a.alias
    WHERE s.id BETWEEN :first_stock AND :last_stock
)
SELECT s.code AS stock, e.assessment_year AS version, e.quantity, e.unit, e.reported_unit, max(e.value) AS greatest
FROM chosen_code AS s
CROSS JOIN estimate AS e
CROSS JOIN current_load AS l
WHERE e.stock_id = s.id AND l.id = e.load_id AND e.assessment = 'ICES' AND (e.year IS NOT NULL OR e.quantity = 'FMSY')
  AND e.quantity NOT IN ('catch', 'landings', 'discards', 'recruitment')
GROUP BY s.code, e.assessment_year, e.quantity, e.unit, e.reported_unit
