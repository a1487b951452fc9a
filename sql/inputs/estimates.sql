-- returns: load_id int, assessment text, assessment_year int, method text, quantity text, year int, sex text, label text
-- returns: value float, se float, lower float, upper float, unit text, purpose text, description text, reported_unit text
SELECT e.load_id, e.assessment, e.assessment_year, e.method, e.quantity, e.year, e.sex, e.label,
       e.value, e.se, e.lower, e.upper, e.unit, e.purpose, e.description, e.reported_unit
FROM estimate AS e
JOIN current_load AS l ON l.id = e.load_id
WHERE e.stock_id IN (
    SELECT id FROM stock WHERE id = :stock_id OR code IN (SELECT alias FROM stock_alias WHERE stock_id = :stock_id)
)
ORDER BY e.id
