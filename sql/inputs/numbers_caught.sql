-- The catches that were counted, which estimates of abundance from tags compare with their recaptures.
-- returns: load_id int, year int, quarter int, month int, start_date date, end_date date, count float
SELECT e.load_id, e.year, e.quarter, e.month, e.start_date, e.end_date, e.catch AS count
FROM effort AS e
CROSS JOIN current_load AS l
WHERE l.id = e.load_id AND e.stock_id = :stock_id AND e.catch_unit = 'number' AND e.catch IS NOT NULL
