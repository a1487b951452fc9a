-- returns: load_id int, survey text, year int, haul text, sex text, count float, weight_kg float, unmeasured float
SELECT c.load_id, c.survey, c.year, c.haul, c.sex,
       -- DATRAS marks an invalid record with SpecVal 0. Its amount is unknown, which is not zero.
       CASE WHEN coalesce(c.validity, '') <> '0' THEN c.count END AS count,
       CASE WHEN coalesce(c.validity, '') <> '0' THEN c.weight_kg END AS weight_kg,
       -- DATRAS gives lengths only under SpecVal 1 and 10.
       CASE WHEN c.validity NOT IN ('0', '1', '10') THEN c.count END AS unmeasured
FROM catch AS c
JOIN current_load AS l ON l.id = c.load_id
WHERE (c.stock_id = :stock_id OR (c.stock_id IS NULL AND (c.aphia_id = :aphia_id OR c.tsn = :tsn)))
  AND (:any_survey OR c.survey IS NULL OR c.survey IN (SELECT survey FROM stock_survey WHERE stock_id = :stock_id))
  AND (coalesce(c.validity, '') <> '0' OR c.count > 0)
ORDER BY c.id
