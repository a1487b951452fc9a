-- returns: load_id int, survey text, year int, stratum text, area_km2 float
SELECT s.load_id, s.survey, s.year, s.code AS stratum, s.area_km2
FROM stratum AS s
JOIN current_load AS l ON l.id = s.load_id
ORDER BY s.id
