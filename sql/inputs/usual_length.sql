-- What a new file's lengths are compared with: the mean of the stock's latest 2,000 samples, and its linf.
-- returns: mean_mm float, linf_mm float
WITH latest AS (
    SELECT s.id
    FROM length_sample AS s
    CROSS JOIN current_load AS l
    WHERE l.id = s.load_id AND (s.stock_id = :stock_id OR s.aphia_id = :aphia_id OR s.tsn = :tsn)
    ORDER BY s.id DESC
    LIMIT 2000
)
SELECT (
           SELECT sum(c.length_mm * c.count) / nullif(sum(c.count), 0)
           FROM latest CROSS JOIN length_count AS c
           WHERE c.sample_id = latest.id
       ) AS mean_mm,
       (
           SELECT max(p.value)
           FROM parameter AS p CROSS JOIN current_load AS l
           WHERE l.id = p.load_id AND p.stock_id = :stock_id AND p.name = 'linf'
       ) AS linf_mm
