-- A CA record need not belong to a haul. Old ones belong to an area.
SELECT aphia_of(code_type, species_code, valid_aphia) AS aphia_id, tsn_of(code_type, species_code) AS tsn, ca.survey, t.haul,
       ca.year, ca.quarter, t.month, t.haul_date AS start_date, t.haul_date AS end_date, sex_of(sex_code) AS sex,
       coalesce(t.rectangle, ca.area) AS area, mm_of(length_code, length_class) AS length_mm, width_of(length_code) AS width_mm,
       age, CASE WHEN age IS NOT NULL THEN coalesce(plus_group = '+', false) END AS age_is_plus, weight / 1000 AS weight_kg,
       maturity, number AS count
FROM ca LEFT JOIN tow AS t USING (survey, haul)
WHERE coalesce(species_code, valid_aphia) IS NOT NULL
ORDER BY ca.line
