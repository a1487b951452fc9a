-- returns: load_id int, year int, sex text, kind text, sample_size float, length_mm float, width_mm float, proportion float
SELECT t.load_id, t.year, t.sex, t.kind, t.sample_size, t.length_mm, t.width_mm, t.proportion
FROM length_composition AS t
JOIN current_load AS l ON l.id = t.load_id
WHERE t.stock_id = :stock_id
ORDER BY t.kind, t.year, t.length_mm, t.id
