-- The loads in force at a moment: of each dataset, the latest version that was published and not retracted by then.
SELECT l.*
FROM load AS l
WHERE l.published_at <= :as_of
  AND (l.retracted_at IS NULL OR l.retracted_at > :as_of)
  AND NOT EXISTS (
      SELECT 1
      FROM load AS later
      WHERE later.dataset_id = l.dataset_id
        AND later.version > l.version
        AND later.published_at <= :as_of
        AND (later.retracted_at IS NULL OR later.retracted_at > :as_of)
  )
