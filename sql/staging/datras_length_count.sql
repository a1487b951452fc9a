-- A length can repeat within a group. The repeats are different animals, so they are added.
WITH run_sample AS MATERIALIZED (
    SELECT hl.line AS run, g.id, mm_of(g.length_code, 1) AS mm_per_unit, width_of(g.length_code) AS width_mm
    FROM hl
    JOIN raised_group AS g
      ON g.survey = hl.survey AND g.haul = hl.haul AND g.length_code = hl.length_code
     AND g.code_type IS NOT DISTINCT FROM hl.code_type AND g.species_code IS NOT DISTINCT FROM hl.species_code
     AND g.valid_aphia IS NOT DISTINCT FROM hl.valid_aphia AND g.sex_code IS NOT DISTINCT FROM hl.sex_code
     AND g.category IS NOT DISTINCT FROM hl.category AND g.species_validity IS NOT DISTINCT FROM hl.species_validity
     AND g.sub_factor IS NOT DISTINCT FROM hl.sub_factor AND g.length_type IS NOT DISTINCT FROM hl.length_type
)
SELECT id AS sample_id, length_class * mm_per_unit AS length_mm, width_mm, sum(number) AS count
FROM hl_length JOIN run_sample USING (run)
WHERE length_class IS NOT NULL AND number IS NOT NULL
GROUP BY ALL
ORDER BY sample_id, length_mm
