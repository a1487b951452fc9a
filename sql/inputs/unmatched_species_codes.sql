-- Files of the stock's surveys that name species only in the code system that the stock has no code in.
-- returns: file_name text
SELECT l.file_name
FROM current_load AS l
JOIN dataset AS d ON d.id = l.dataset_id
WHERE d.kind = 'datras'
  AND (:aphia_id < 0) <> (:tsn < 0)
  AND EXISTS (
      SELECT 1 FROM length_sample AS s
      WHERE s.load_id = l.id
        AND CASE WHEN :tsn < 0 THEN s.aphia_id ELSE s.tsn END IS NULL
        AND (:any_survey OR s.survey IN (SELECT survey FROM stock_survey WHERE stock_id = :stock_id))
  )
ORDER BY l.id
