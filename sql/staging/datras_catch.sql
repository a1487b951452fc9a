SELECT aphia_of(code_type, species_code, valid_aphia) AS aphia_id, tsn_of(code_type, species_code) AS tsn, survey, haul, year,
       sex_of(sex_code) AS sex, species_validity AS validity,
       coalesce(total_number * to_haul, raised) AS count, category_weight * to_haul / 1000 AS weight_kg
FROM category
ORDER BY line
