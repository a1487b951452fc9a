-- returns: load_id int, year int, quarter int, month int, start_date date, end_date date, fleet text, vessel text
-- returns: gear text, area text, effort float, effort_unit text, catch float, catch_unit text
-- returns: boats_sampled float, boats_landed float, fishing_days float
SELECT e.load_id, e.year, e.quarter, e.month, e.start_date, e.end_date, e.fleet, e.vessel,
       e.gear, e.area, e.effort, e.effort_unit, e.catch, e.catch_unit,
       e.boats_sampled, e.boats_landed, e.fishing_days
FROM effort AS e
JOIN current_load AS l ON l.id = e.load_id
WHERE e.stock_id = :stock_id
ORDER BY e.id
