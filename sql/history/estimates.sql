-- Computed and imported estimates side by side. A null filter admits everything.
-- returns: run int, stock text, analysis text, method text, version int, quantity text, year int, sex text, label text
-- returns: value float, se float, lower float, upper float, unit text, status text, accepted bool, load int
-- returns: purpose text, description text, reported_unit text, alias text
WITH chosen_stock AS NOT MATERIALIZED (
    SELECT id, code FROM stock WHERE id BETWEEN :first_stock AND :last_stock
),
chosen_code AS (
    SELECT id, code, CAST(NULL AS TEXT) AS alias FROM chosen_stock WHERE code NOT IN (SELECT alias FROM stock_alias)
    UNION ALL
    SELECT former.id, s.code, a.alias
    FROM chosen_stock AS s
    JOIN stock_alias AS a ON a.stock_id = s.id
    JOIN stock AS former ON former.code = a.alias
),
version AS (
    SELECT r.id, r.version, r.method, r.status, a.name, s.code,
           r.status = 'succeeded' AND NOT EXISTS (
               SELECT 1 FROM run AS later
               WHERE later.analysis_id = r.analysis_id AND later.version > r.version
                 AND later.status = 'succeeded' AND later.finished_at <= :until
           ) AS latest,
           coalesce(r.id = (
               SELECT c.run_id FROM run AS other JOIN acceptance AS c ON c.run_id = other.id
               WHERE other.analysis_id = r.analysis_id AND c.accepted_at <= :until
               ORDER BY c.id DESC LIMIT 1
           ), false) AS accepted
    FROM chosen_stock AS s
    JOIN analysis AS a ON a.stock_id = s.id
    JOIN run AS r ON r.analysis_id = a.id
    WHERE r.finished_at <= :until
),
estimates AS (
    SELECT v.id AS run, v.code AS stock, v.name AS analysis, v.method, v.version, e.quantity, e.year, e.sex, e.label,
           e.value, e.se, e.lower, e.upper, e.unit, v.status, v.accepted, e.load_id AS load, e.id,
           e.purpose, e.description, e.reported_unit, NULL AS alias
    FROM version AS v
    CROSS JOIN estimate AS e
    WHERE e.run_id = v.id AND CASE WHEN :only_accepted THEN v.accepted ELSE :all_versions OR v.latest END
    UNION ALL
    SELECT NULL, s.code, e.assessment, e.method, e.assessment_year, e.quantity, e.year, e.sex, e.label,
           e.value, e.se, e.lower, e.upper, e.unit, 'imported', false, e.load_id, e.id,
           e.purpose, e.description, e.reported_unit, s.alias
    FROM chosen_code AS s
    CROSS JOIN estimate AS e
    CROSS JOIN current_load AS l
    WHERE e.stock_id = s.id AND l.id = e.load_id AND NOT :only_accepted
)
SELECT run, stock, analysis, method, version, quantity, year, sex, label, value, se, lower, upper, unit, status, accepted, load,
       purpose, description, reported_unit, alias
FROM estimates
WHERE (CAST(:quantity AS TEXT) IS NULL OR lower(quantity) = lower(:quantity))
  AND (CAST(:method AS TEXT) IS NULL OR method = :method)
  AND (CAST(:analysis AS TEXT) IS NULL OR analysis = :analysis)
  AND (CAST(:year AS INTEGER) IS NULL OR year = :year)
  AND (CAST(:sex AS TEXT) IS NULL OR sex = :sex)
ORDER BY stock, analysis, version, id
