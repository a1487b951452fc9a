-- Archives that name some species only by the kind of code that the stock lacks.
-- returns: file_name text
SELECT l.file_name
FROM current_load AS l
JOIN dataset AS d ON d.id = l.dataset_id
WHERE d.kind = 'datras'
  AND CASE WHEN :tsn < 0 THEN EXISTS (
      -- Usually there is none, which only the partial index can show without reading the whole archive.
      SELECT 1 FROM length_sample AS s
      WHERE s.load_id = l.id AND s.aphia_id IS NULL AND s.tsn IS NOT NULL
        AND (:any_survey OR s.survey IN (SELECT survey FROM stock_survey WHERE stock_id = :stock_id))
  ) ELSE EXISTS (
      SELECT 1 FROM length_sample AS s
      WHERE s.load_id = l.id AND s.tsn IS NULL
        AND (:any_survey OR s.survey IN (SELECT survey FROM stock_survey WHERE stock_id = :stock_id))
  ) END
ORDER BY l.id
