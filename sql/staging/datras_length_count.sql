-- A length can repeat within a group. The repeats are different animals, so they are added.
SELECT g.id AS sample_id, mm_of(hl.length_code, hl.length_class) AS length_mm, width_of(hl.length_code) AS width_mm,
       sum(hl.number) AS count
FROM hl
JOIN raised_group AS g
  ON g.survey = hl.survey AND g.haul = hl.haul AND g.length_code = hl.length_code
 AND g.code_type IS NOT DISTINCT FROM hl.code_type AND g.species_code IS NOT DISTINCT FROM hl.species_code
 AND g.valid_aphia IS NOT DISTINCT FROM hl.valid_aphia AND g.sex_code IS NOT DISTINCT FROM hl.sex_code
 AND g.category IS NOT DISTINCT FROM hl.category AND g.species_validity IS NOT DISTINCT FROM hl.species_validity
 AND g.sub_factor IS NOT DISTINCT FROM hl.sub_factor AND g.length_type IS NOT DISTINCT FROM hl.length_type
WHERE hl.length_class IS NOT NULL AND hl.number IS NOT NULL
GROUP BY ALL
ORDER BY sample_id, length_mm
