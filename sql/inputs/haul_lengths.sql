-- Raised numbers at length in each haul.
-- returns: load_id int, survey text, year int, haul text, sex text, length_type text, length_mm float, width_mm float
-- returns: count float
SELECT s.load_id, s.survey, s.year, s.haul, s.sex, s.length_type, c.length_mm, c.width_mm,
       c.count * s.raising_factor AS count
FROM length_sample AS s
CROSS JOIN current_load AS l
CROSS JOIN length_count AS c
WHERE l.id = s.load_id AND c.sample_id = s.id AND s.valid AND s.haul IS NOT NULL AND s.measure = 'count'
  AND {of_stock s}
