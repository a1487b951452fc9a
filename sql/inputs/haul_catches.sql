-- returns: load_id int, survey text, year int, haul text, sex text, count float, weight_kg float
SELECT c.load_id, c.survey, c.year, c.haul, c.sex, c.count, c.weight_kg
FROM catch AS c
JOIN current_load AS l ON l.id = c.load_id
WHERE (c.stock_id = :stock_id OR (c.stock_id IS NULL AND (c.aphia_id = :aphia_id OR c.tsn = :tsn)))
  AND (:any_survey OR c.survey IS NULL OR c.survey IN (SELECT survey FROM stock_survey WHERE stock_id = :stock_id))
  -- DATRAS marks an invalid record with SpecVal 0.
  AND coalesce(c.validity, '') <> '0'
ORDER BY c.id
