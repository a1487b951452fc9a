-- returns: load_id int, tag text, batch text, cohort text, year int, quarter int, month int, start_date date
-- returns: end_date date, sex text, area text, length_mm float, count float
SELECT r.load_id, r.tag, r.batch, r.cohort, r.year, r.quarter, r.month, r.start_date,
       r.end_date, r.sex, r.area, r.length_mm, r.count
FROM tag_release AS r
CROSS JOIN current_load AS l
WHERE l.id = r.load_id AND r.stock_id = :stock_id
ORDER BY r.id
