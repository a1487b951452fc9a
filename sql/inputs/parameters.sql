-- returns: load_id int, name text, sex text, year int, value float, se float, unit text, source text
SELECT p.load_id, p.name, p.sex, p.year, p.value, p.se, p.unit, p.source
FROM parameter AS p
JOIN current_load AS l ON l.id = p.load_id
WHERE p.stock_id = :stock_id
ORDER BY p.id
