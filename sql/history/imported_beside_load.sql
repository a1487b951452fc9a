-- Every imported estimate of the stocks that one load has estimates for, under any of their codes.
-- returns: stock text, analysis text, method text, version int, purpose text, quantity text, year int, sex text
-- returns: label text, value float, unit text, reported_unit text, load int
WITH named AS (
    SELECT s.id, coalesce(owner.code, s.code) AS code
    FROM stock AS s
    LEFT JOIN stock_alias AS a ON a.alias = s.code
    LEFT JOIN stock AS owner ON owner.id = a.stock_id
)
SELECT s.code AS stock, e.assessment AS analysis, e.method, e.assessment_year AS version, e.purpose, e.quantity,
       e.year, e.sex, e.label, e.value, e.unit, e.reported_unit, e.load_id AS load
FROM named AS s
CROSS JOIN estimate AS e
CROSS JOIN current_load AS l
WHERE e.stock_id = s.id AND l.id = e.load_id
  AND s.code IN (SELECT code FROM named WHERE id IN (SELECT stock_id FROM estimate WHERE load_id = :load_id))
