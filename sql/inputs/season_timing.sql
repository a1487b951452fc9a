-- returns: load_id int, year int, fishery_time float, mating_time float
SELECT t.load_id, t.year, t.fishery_time, t.mating_time
FROM season_timing AS t
JOIN current_load AS l ON l.id = t.load_id
WHERE t.stock_id = :stock_id
ORDER BY t.year
